// A spatial index of the local models: a uniform grid over the first two inputs.
import { clamp } from '../../numeric/statistics';
import { computeActivation, CUTOFF_RADIUS, type LocalPredictor } from './local-model';

/** The grid's half-width in standard units. The edge cells extend to infinity. */
const HALF_WIDTH = 4;
const CELLS_PER_SCALE = 1.5;
const [MIN_RESOLUTION, MAX_RESOLUTION] = [8, 128];
/** A model is indexed over this multiple of its extent, so that it can grow before it is reindexed. */
const INDEX_MARGIN = 1.2;
const REINDEX_RATIO = 0.65;
/**
 * Offsets into a model's record in `extents`: its centre, 1 / λ, and the λ that it is indexed for. Each has two values.
 */
const [CENTRE, INVERSE, INDEXED, STRIDE] = [0, 2, 4, 6];

export class ModelIndex<Model extends LocalPredictor> {
  /** The models that the last `find` matched, and the η of each. */
  readonly matches: Model[] = [];
  readonly activations: number[] = [];

  private readonly resolution: number;
  /** Each cell lists slots in insertion order, so that sums do not depend on when a model was reindexed. */
  private readonly cells: number[][];
  private readonly slots: { model: Model; rank: number }[] = [];
  private readonly freeSlots: number[] = [];
  private readonly matchSlots: number[] = [];
  private extents = new Float64Array(64 * STRIDE);
  private nextRank = 0;

  /** `scale` is a typical length scale. A model matches within `radius` of its own length scales. */
  constructor(
    models: Model[],
    scale: number,
    private readonly radius = CUTOFF_RADIUS,
  ) {
    this.resolution = clamp(
      Math.round((2 * HALF_WIDTH * CELLS_PER_SCALE) / scale),
      MIN_RESOLUTION,
      MAX_RESOLUTION,
    );
    this.cells = Array.from({ length: this.resolution ** 2 }, () => []);
    for (const model of models) this.add(model);
  }

  /** Fills `matches` and `activations`, and returns the number of matches. */
  find(point: Float64Array): number {
    const { extents, radius, matches, activations, matchSlots, slots } = this;
    const x = point[0];
    const y = point.length > 1 ? point[1] : 0;
    const cell = this.cells[this.getGridIndex(x) + this.resolution * this.getGridIndex(y)];
    let count = 0;
    for (let i = 0; i < cell.length; i++) {
      const at = cell[i] * STRIDE;
      const east = (x - extents[at + CENTRE]) * extents[at + INVERSE];
      const north = (y - extents[at + CENTRE + 1]) * extents[at + INVERSE + 1];
      const squared = east * east + north * north;
      if (squared > radius * radius) continue;
      const { model } = slots[cell[i]];
      const eta =
        point.length > 2 && model.scales.length > 2
          ? computeActivation(model, point)
          : Math.exp(-squared / 2);
      if (eta === 0) continue;
      matchSlots[count] = cell[i];
      matches[count] = model;
      activations[count++] = eta;
    }
    return count;
  }

  add(model: Model): void {
    const slot = this.freeSlots.pop() ?? this.slots.length;
    this.slots[slot] = { model, rank: this.nextRank++ };
    if (slot * STRIDE === this.extents.length) {
      const larger = new Float64Array(2 * this.extents.length);
      larger.set(this.extents);
      this.extents = larger;
    }
    this.insertIntoCells(slot);
  }

  /** Removes `matches[i]`. */
  remove(i: number): void {
    this.removeFromCells(this.matchSlots[i]);
    this.freeSlots.push(this.matchSlots[i]);
  }

  /** Must be called after the scales of `matches[i]` change. */
  refresh(i: number): void {
    const { extents } = this;
    const { scales } = this.matches[i];
    const slot = this.matchSlots[i];
    for (let d = 0; d < 2 && d < scales.length; d++) {
      const indexedScale = extents[slot * STRIDE + INDEXED + d];
      extents[slot * STRIDE + INVERSE + d] = 1 / scales[d];
      if (scales[d] <= indexedScale && scales[d] > REINDEX_RATIO * indexedScale) continue;
      this.removeFromCells(slot);
      return this.insertIntoCells(slot);
    }
  }

  private getGridIndex(position: number): number {
    return clamp(Math.floor((0.5 + position / (2 * HALF_WIDTH)) * this.resolution), 0, this.resolution - 1);
  }

  /** Returns the cells that the slot's indexed ellipse intersects. */
  private listCells(slot: number): number[][] {
    const { resolution } = this;
    const [x, y, , , xScale, yScale] = this.extents.subarray(slot * STRIDE, (slot + 1) * STRIDE);
    const [width, height] = [this.radius * xScale, this.radius * yScale];
    const getCellEdge = (line: number): number => 2 * HALF_WIDTH * (line / resolution - 0.5);
    const [cells, middle] = [[] as number[][], this.getGridIndex(y)];
    for (let row = this.getGridIndex(y - height); row <= this.getGridIndex(y + height); row++) {
      const gap = row === middle ? 0 : getCellEdge(row < middle ? row + 1 : row) - y;
      const chord = width * Math.sqrt(Math.max(0, 1 - (gap && gap / height) ** 2));
      for (let column = this.getGridIndex(x - chord); column <= this.getGridIndex(x + chord); column++)
        cells.push(this.cells[column + resolution * row]);
    }
    return cells;
  }

  private insertIntoCells(slot: number): void {
    const { model, rank } = this.slots[slot];
    const [[x, y = 0], [xScale, yScale]] = [model.centre, model.scales];
    const extent = [
      x,
      y,
      1 / xScale,
      yScale ? 1 / yScale : 0,
      INDEX_MARGIN * xScale,
      INDEX_MARGIN * (yScale ?? 0),
    ];
    this.extents.set(extent, slot * STRIDE);
    for (const cell of this.listCells(slot)) {
      let position = cell.length;
      for (; position > 0 && this.slots[cell[position - 1]].rank > rank; position--)
        cell[position] = cell[position - 1];
      cell[position] = slot;
    }
  }

  private removeFromCells(slot: number): void {
    for (const cell of this.listCells(slot)) {
      for (let position = cell.indexOf(slot) + 1; position < cell.length; position++)
        cell[position - 1] = cell[position];
      cell.pop();
    }
  }
}
