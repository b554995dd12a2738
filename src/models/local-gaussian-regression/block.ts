// One model's columns of the feature matrix Φ, at the rows within its cutoff radius.
import { findIndicesWhere, type Matrix } from '../../numeric/matrix';
import { addOuterPacked } from '../../numeric/packed';
import { loadPoint } from '../shared/stream/points';
import { computeActivation, fillFeatures, CUTOFF_RADIUS, type LocalModel } from './local-model';

/**
 * Candidate rows are collected within this multiple of the cutoff radius, so that the scales can grow before the next
 * search.
 */
const SEARCH_MARGIN = 1.25;

export class Block {
  count = 0;
  rows = new Int32Array();
  /** count × K */
  features = new Float64Array();

  private candidateRows = new Int32Array();
  private searchedScales?: Float64Array;

  constructor(
    readonly model: LocalModel,
    private readonly inputs: Matrix,
  ) {
    this.refresh();
  }

  /** Works out the features, and the model's Σ φ φᵀ, for its present scales. */
  refresh(): void {
    const { model, inputs, searchedScales } = this;
    if (!searchedScales || model.scales.some((scale, d) => scale > searchedScales[d]))
      this.findCandidateRows();
    const size = model.weights.length;
    const [point, rowFeatures] = [new Float64Array(inputs.rows), new Float64Array(size)];
    const { candidateRows, rows, features } = this;
    let count = 0;
    model.products.fill(0);
    for (let i = 0; i < candidateRows.length; i++) {
      const eta = computeActivation(model, loadPoint(inputs, candidateRows[i], point));
      if (eta === 0) continue;
      fillFeatures(model, point, eta, rowFeatures);
      addOuterPacked(model.products, size, rowFeatures);
      for (let k = 0; k < size; k++) features[count * size + k] = rowFeatures[k];
      rows[count++] = candidateRows[i];
    }
    this.count = count;
  }

  /** out += factor · Φ w */
  addProduct(weights: Float64Array, factor: number, out: Float64Array): void {
    const { rows, features, count } = this;
    const size = weights.length;
    for (let i = 0, at = 0; i < count; i++) {
      let total = 0;
      for (let k = 0; k < size; k++) total += features[at++] * weights[k];
      out[rows[i]] += factor * total;
    }
  }

  /** Writes Φᵀ v. */
  multiplyTransposed(values: Float64Array, out: Float64Array): Float64Array {
    const { rows, features, count } = this;
    const size = out.length;
    for (let k = 0; k < size; k++) {
      let total = 0;
      for (let i = 0, at = k; i < count; i++, at += size) total += features[at] * values[rows[i]];
      out[k] = total;
    }
    return out;
  }

  private findCandidateRows(): void {
    const { centre, scales, weights } = this.model;
    const { data, columns } = this.inputs;
    const searched = (this.searchedScales = scales.map((scale) => SEARCH_MARGIN * scale));
    const isNear = (row: number): boolean => {
      let squared = 0;
      for (let d = 0; d < searched.length && squared <= CUTOFF_RADIUS * CUTOFF_RADIUS; d++)
        squared += ((data[d * columns + row] - centre[d]) / searched[d]) ** 2;
      return squared <= CUTOFF_RADIUS * CUTOFF_RADIUS;
    };
    this.candidateRows = Int32Array.from(findIndicesWhere(columns, isNear));
    this.rows = new Int32Array(this.candidateRows.length);
    this.features = new Float64Array(this.candidateRows.length * weights.length);
  }
}
