// The non-stationary Gaussian process of Section 3, on the bandwidths of locally constant models:
//   k = v₁² Π_m c_m exp(−H_m Δ_m² / 2) + v₀ [i = j],  H = h h′ / (h + h′),  c² = 2 √(h h′) / (h + h′)
// The paper lacks c, without which k is not a covariance (Paciorek and Schervish, 2004).
import { logDeterminant } from '../../numeric/dense-workspace';
import { cholesky, computeInverseDiagonalRange, solveLower, solveUpper } from '../../numeric/dense';
import { addToDiagonal, dot, fromRows, pick, getRowViews, zeros, type Matrix } from '../../numeric/matrix';
import { minimiseBfgs, createFiniteDifferenceObjective } from '../../numeric/minimise';
import { minimiseScalar } from '../../numeric/minimise-scalar';
import { mean } from '../../numeric/statistics';
import type { Context, Task } from '../contract';
import { joinSpans, splitIntoSpans } from '../shared/chunks';
import type { Gaussians } from '../shared/gp/distribution';
import type { Site } from './problem';

/** For each input, log h becomes `logBaseline` + `contrast` · (log h − `logCentres`). */
export interface Tempering {
  logCentres: Float64Array;
  logBaseline: Float64Array;
  contrast: number;
}

export interface Process {
  tempering?: Tempering;
  sites: Site[];
  /** v₁² and v₀ */
  sill: number;
  nugget: number;
  /** The Cholesky factor of the correlation matrix plus v₀ / v₁² · I, and that matrix's inverse times the response. */
  factor: Matrix;
  weights: Float64Array;
}

/** The search interval of log(v₀ / v₁²). */
const SEARCH = { low: Math.log(1e-6), start: Math.log(0.1), high: Math.log(100), tolerance: 0.02 };
const MAX_ROWS_FOR_TEMPERING = 400;
const MAX_LOG_BANDWIDTH = 15;
const LOCATIONS_PER_ITEM = 128;

export function computeCorrelation(a: Site, b: Site): number {
  let [product, exponent] = [1, 0];
  for (let m = 0; m < a.centre.length; m++) {
    const [both, inverseSum] = [a.bandwidths[m] * b.bandwidths[m], 1 / (a.bandwidths[m] + b.bandwidths[m])];
    product *= 4 * both * inverseSum * inverseSum;
    exponent += both * inverseSum * (a.centre[m] - b.centre[m]) ** 2;
  }
  return Math.sqrt(Math.sqrt(product)) * Math.exp(-exponent / 2);
}

function computeCorrelationMatrix(locations: Site[], sites: Site[]): Matrix {
  const matrix = zeros(locations.length, sites.length);
  getRowViews(matrix).forEach((row, i) => {
    for (let j = 0; j < row.length; j++) row[j] = computeCorrelation(locations[i], sites[j]);
  });
  return matrix;
}

function temperSite({ centre, bandwidths }: Site, tempering?: Tempering): Site {
  if (!tempering) return { centre, bandwidths };
  const { logCentres, logBaseline, contrast } = tempering;
  return {
    centre,
    bandwidths: bandwidths.map((bandwidth, m) =>
      Math.exp(logBaseline[m] + contrast * (Math.log(bandwidth) - logCentres[m])),
    ),
  };
}

/** For a given v₀ / v₁², v₁ has a closed form. `deviance` is −2 log likelihood, but for a constant. */
function computeProfileLikelihood(
  matrix: Matrix,
  response: Float64Array,
  logRatio: number,
): { factor: Matrix; whitened: Matrix; sill: number; deviance: number } {
  const factor = cholesky(addToDiagonal({ ...matrix, data: matrix.data.slice() }, Math.exp(logRatio)));
  const whitened = solveLower(factor, fromRows([response]));
  const sill = dot(whitened.data, whitened.data) / response.length || Number.MIN_VALUE;
  return { factor, whitened, sill, deviance: response.length * Math.log(sill) + logDeterminant(factor) };
}

/** Fits the tempering by marginal likelihood on the first rows of `order`. A contrast of 0 is a stationary process. */
export async function fitTempering(
  sites: Site[],
  response: Float64Array,
  order: Int32Array,
  context: Context,
): Promise<Tempering> {
  const rows = order.subarray(0, MAX_ROWS_FOR_TEMPERING);
  const logCentres = sites[0].bandwidths.map((_, m) =>
    mean(Float64Array.from(sites, ({ bandwidths }) => Math.log(bandwidths[m]))),
  );
  const unpackTempering = (at: Float64Array): Tempering => ({
    logCentres,
    contrast: at[1],
    logBaseline: at.slice(2),
  });
  const computeDeviance = (at: Float64Array): number => {
    const sampled = Array.from(rows, (row) => temperSite(sites[row], unpackTempering(at)));
    return computeProfileLikelihood(computeCorrelationMatrix(sampled, sampled), pick(response, rows), at[0])
      .deviance;
  };
  const packVariables = (logRatio: number, contrast: number, logBaseline: number): Float64Array =>
    Float64Array.of(logRatio, contrast, ...logCentres.map(() => logBaseline));
  const objective = createFiniteDifferenceObjective(async (points) => {
    context.progress('Tempering the widths');
    await context.checkpoint();
    return points.map(computeDeviance);
  });
  const { at } = await minimiseBfgs(objective, packVariables(SEARCH.start, 0.3, 2), {
    lower: packVariables(SEARCH.low, 0, -MAX_LOG_BANDWIDTH),
    upper: packVariables(SEARCH.high, 1, MAX_LOG_BANDWIDTH),
    tolerance: 0.05,
  });
  return unpackTempering(at);
}

/** Estimates v₀ and v₁ by marginal likelihood. */
export async function fitProcess(
  models: Site[],
  response: Float64Array,
  context: Context,
  tempering?: Tempering,
): Promise<Process> {
  const sites = models.map((model) => temperSite(model, tempering));
  const matrix = computeCorrelationMatrix(sites, sites);
  const { at } = await minimiseScalar(async (logRatio) => {
    context.progress('Fitting the process’s two variances');
    await context.checkpoint();
    return computeProfileLikelihood(matrix, response, logRatio).deviance;
  }, SEARCH);
  const { factor, whitened, sill } = computeProfileLikelihood(matrix, response, at);
  return {
    tempering,
    sites,
    sill,
    nugget: sill * Math.exp(at),
    factor,
    weights: solveUpper(factor, whitened).data,
  };
}

export const processTask: Task<Process, Site[], Gaussians> = {
  name: 'process',
  run({ sites, sill, factor, weights }, locations) {
    const cross = computeCorrelationMatrix(locations, sites);
    return {
      mean: Float64Array.from(getRowViews(cross), (row) => dot(row, weights)),
      variance: Float64Array.from(
        getRowViews(solveLower(factor, cross)),
        (row) => sill * Math.max(0, 1 - dot(row, row)),
      ),
    };
  },
};

export async function predictProcess(
  process: Process,
  locations: Site[],
  context: Context,
): Promise<Gaussians> {
  const items = splitIntoSpans(locations.length, LOCATIONS_PER_ITEM).map(({ start, end }) =>
    locations.slice(start, end).map((location) => temperSite(location, process.tempering)),
  );
  const work = locations.length * process.sites.length * (process.sites.length + 200);
  return joinSpans(await context.map(processTask, process, items, { work, isCpuOnly: true }));
}

/** Returns the leave-one-out predictions at the rows, with the bandwidths held fixed. */
export function predictLeaveOneOut(
  { factor, weights, sill, nugget }: Process,
  response: Float64Array,
): Gaussians {
  const diagonal = computeInverseDiagonalRange(factor, 0, response.length);
  return {
    mean: response.map((value, i) => value - weights[i] / diagonal[i]),
    variance: diagonal.map((precision) => Math.max(0, sill / precision - nugget)),
  };
}
