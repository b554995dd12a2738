// Everything that is done for one query: its code, its distances, its weights and its local fit.
import { choleskyWithJitter, multiplyTransposed, solveLower } from '../../numeric/dense';
import { dot, fromRows, getRowView, getRowViews, transposeMatrix, type Matrix } from '../../numeric/matrix';
import { getEntryAddress, stageMatrices, getStagingKernels } from '../../numeric/staging';
import { mean } from '../../numeric/statistics';
import type { Span } from '../shared/chunks';
import type { Sample } from '../shared/inputs/space';
import { Dictionary, normaliseInputs, EMPTY_CODE, NO_ROWS, type Code } from './dictionary';
import { solveHomotopy } from './homotopy';
import type { Degree } from './local-fit';
import { spgl1 } from './spgl1';
import type { Weighting } from './weights';

/** The training rows. */
export interface Library extends Sample {
  /** L, with L Lᵀ the V of Eq. 12, and the inputs as L⁻¹ x. */
  metric?: Matrix;
  whitenedInputs: Matrix;
}

/** What a code depends on. */
export interface EncoderOptions {
  /** ε of Eq. 15. */
  tolerance: number;
  /** Infinity asks for the converged solution. */
  maxIterations: number;
  /** A constant that is appended to the inputs; 0 for none. */
  lift: number;
}

export interface LocalFitOptions {
  weighting: Weighting;
  degree: Degree;
  ridge: number;
}

export interface Coded extends Code {
  /** ‖z − D s‖ / ‖z‖ */
  reconstructionError: number;
}

export const UNCODED: Coded = { ...EMPTY_CODE, reconstructionError: 0 };

export function computeCovariance(inputs: Matrix): Matrix {
  const scale = Math.sqrt(inputs.columns - 1);
  const centred = fromRows(
    getRowViews(inputs).map((values) => {
      const centre = mean(values);
      return values.map((value) => (value - centre) / scale);
    }),
  );
  return multiplyTransposed(centred, centred);
}

/** Without V, distances are those of the inputs as they stand. */
export function createLibrary(sample: Sample, covariance?: Matrix): Library {
  if (!covariance) return { ...sample, whitenedInputs: sample.inputs };
  const metric = choleskyWithJitter(covariance, 1);
  return {
    ...sample,
    metric,
    whitenedInputs: transposeMatrix(solveLower(metric, transposeMatrix(sample.inputs))),
  };
}

let loaded: { inputs: Matrix; lift: number; dictionary: Dictionary } | undefined;

/** Returns the sparse code of `query`, without the atoms of the `excluded` rows. */
export function encodeQuery(
  { inputs }: Library,
  { tolerance, maxIterations, lift }: EncoderOptions,
  query: Float64Array,
  excluded = NO_ROWS,
): Coded {
  if (loaded?.inputs !== inputs || loaded.lift !== lift)
    loaded = { inputs, lift, dictionary: new Dictionary(inputs, lift) };
  const [{ dictionary }, direction] = [loaded, normaliseInputs(query, lift)];
  if (dot(direction, direction) === 0) return UNCODED;
  dictionary.exclude(excluded);
  const code =
    maxIterations === Infinity
      ? solveHomotopy(dictionary, direction, tolerance)
      : spgl1(dictionary, direction, tolerance, maxIterations);
  return { ...code, reconstructionError: Math.hypot(...dictionary.computeResidual(direction, code)) };
}

/** Rounding in L⁻¹ x can leave this much between a row and its own inputs. */
const COINCIDENT = 1e-24;

/** S of Eq. 12 from each query (queries × inputs) to every row: queries × rows. */
export function computeSquaredDistances(
  { metric, whitenedInputs }: Library,
  queries: Matrix,
  excluded?: Span[],
): Matrix {
  const count = whitenedInputs.columns;
  const [rows, points, out] = stageMatrices(whitenedInputs, metric ? solveLower(metric, queries) : queries, [
    queries.rows,
    count,
  ]);
  for (let i = 0; i < queries.rows; i++) {
    getStagingKernels().fillSquaredDistances(
      rows.rows,
      getEntryAddress(points, i),
      1,
      count,
      getEntryAddress(rows),
      count,
      getEntryAddress(out, i),
    );
    if (excluded) getRowView(out, i).fill(Infinity, excluded[i].start, excluded[i].end);
  }
  return {
    ...out,
    data: metric ? out.data.map((square) => (square < COINCIDENT ? 0 : square)) : out.data.slice(),
  };
}
