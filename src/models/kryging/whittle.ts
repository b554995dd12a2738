// The debiased spatial Whittle likelihood (Guillaumin and others, 2022), which allows for a raster's edges and holes:
//   Σ over nonzero frequencies of ln E + I / E,  E = τ² + σ² · DFT(c(h) g(h))
// I is the periodogram of the zero-filled residuals, and g(h) the observed pairs at lag h for each observed cell.
import { fft2, inverseFft2, getColumnMultiplicity, computePowerSpectrum } from '../../numeric/fft';
import { zeros, type Matrix } from '../../numeric/matrix';
import { minimiseBfgs, createFiniteDifferenceObjective } from '../../numeric/minimise';
import { argmin, variance } from '../../numeric/statistics';
import type { Covariance } from '../shared/covariance';
import {
  decodeShape,
  getImpliedSill,
  listFreeCoordinates,
  listStartingPoints,
  type FixedCovariance,
  type Shape,
} from '../shared/gp/search-space';
import { computeLagTable, getFastTorus, type Kernel } from './embedding';
import type { Lattice } from './lattice';
import { createMapping, scatter } from './mapping';
import type { Sample } from './sample';

/** In units of deviance. */
const TOLERANCE = 0.05;
/** Rounding in the FFT leaves E unknown below this fraction of the sill. */
const MIN_POWER = 1e-10;

export interface Periodogram {
  lattice: Lattice;
  /** I, for the residuals divided by √residualVariance. */
  power: Matrix;
  residualVariance: number;
  /** g, on a torus. */
  pairs: Matrix;
}

export function computePeriodogram(sample: Pick<Sample, 'lattice' | 'positions' | 'residuals'>): Periodogram {
  const { lattice, positions, residuals } = sample;
  const residualVariance = variance(residuals);
  const filled = zeros(lattice.rows, lattice.columns);
  const scale = 1 / Math.sqrt(residualVariance * residuals.length);
  scatter(
    createMapping(sample),
    residuals.map((value) => scale * value),
    filled.data,
  );

  const torus = getFastTorus(lattice);
  const observed = zeros(torus.rows, torus.columns);
  positions.x.forEach((x, i) => (observed.data[positions.y[i] * torus.columns + x] = 1));
  const real = computePowerSpectrum(fft2(observed));
  const pairs = inverseFft2({ real, imaginary: zeros(real.rows, real.columns) }, torus.columns);
  pairs.data = pairs.data.map((count) => Math.round(count) / residuals.length);
  return { lattice, power: computePowerSpectrum(fft2(filled)), residualVariance, pairs };
}

/** DFT(c · g), with the lags wrapped onto the raster: the expected periodogram of a surface of sill 1. */
export function computeExpectedPower({ lattice, pairs }: Periodogram, kernel: Kernel): Float64Array {
  const { rows, columns } = lattice;
  const { data: lags } = computeLagTable(kernel, lattice.spacing, pairs);
  const wrapped = zeros(rows, columns);
  for (let rowLag = 1 - rows; rowLag < rows; rowLag++) {
    const from = ((rowLag + pairs.rows) % pairs.rows) * pairs.columns;
    const to = ((rowLag + rows) % rows) * columns;
    const negative = from + pairs.columns - columns;
    for (let j = 0; j < columns; j++) wrapped.data[to + j] += lags[from + j] * pairs.data[from + j];
    for (let j = 1; j < columns; j++) wrapped.data[to + j] += lags[negative + j] * pairs.data[negative + j];
  }
  return fft2(wrapped).real.data;
}

/** Where no sill is given, the best one has a closed form. */
function computeDeviance(
  { lattice, power, residualVariance }: Periodogram,
  expected: Float64Array,
  noise: number,
  fixedSill?: number,
): { value: number; sill: number } {
  let [logs, ratios] = [0, 0];
  for (let i = 1; i < expected.length; i++) {
    const weight = getColumnMultiplicity(i % power.columns, lattice.columns);
    const level = Math.max(MIN_POWER, expected[i] + noise);
    logs += weight * Math.log(level);
    ratios += (weight * power.data[i]) / level;
  }
  const count = lattice.rows * lattice.columns - 1;
  const sill = fixedSill === undefined ? ratios / count : fixedSill / residualVariance;
  return { value: count * Math.log(sill) + logs + ratios / sill, sill: fixedSill ?? sill * residualVariance };
}

/** `maxPracticalRange` is in diagonals of the data's bounding box. `onTrial` is awaited before each FFT. */
export async function maximiseWhittleLikelihood(
  { problem }: Sample,
  periodogram: Periodogram,
  fixed: FixedCovariance,
  maxPracticalRange: number,
  onTrial: () => Promise<void>,
): Promise<{ covariance: Covariance; converged: boolean }> {
  const free = listFreeCoordinates(fixed, problem).map((coordinate) => {
    if (coordinate.name !== 'practicalRange') return coordinate;
    const upper = Math.log(maxPracticalRange);
    return { ...coordinate, upper, starts: [upper - 4.5, upper - 3, upper - 1.5] };
  });
  // The FFT does not depend on the noise ratio, so trials that differ only in it share one.
  let recent: { key: string; expected: Float64Array }[] = [];
  async function evaluatePoint(point: Float64Array): Promise<{ value: number; sill: number; shape: Shape }> {
    const shape = decodeShape(point, free, fixed, problem.extent);
    const key = JSON.stringify({ ...shape, noise: 0 });
    let cached = recent.find((entry) => entry.key === key);
    if (!cached) {
      await onTrial();
      recent = [
        (cached = { key, expected: computeExpectedPower(periodogram, shape) }),
        ...recent.slice(0, 1),
      ];
    }
    return {
      ...computeDeviance(periodogram, cached.expected, shape.noise, getImpliedSill(shape, fixed)),
      shape,
    };
  }
  async function evaluatePoints(points: Float64Array[]): Promise<number[]> {
    const deviances: number[] = [];
    for (const point of points) deviances.push((await evaluatePoint(point)).value);
    return deviances;
  }

  const starts = listStartingPoints(free);
  const { at, converged } = await minimiseBfgs(
    createFiniteDifferenceObjective(evaluatePoints),
    starts[argmin(await evaluatePoints(starts))],
    {
      lower: Float64Array.from(free, ({ lower }) => lower),
      upper: Float64Array.from(free, ({ upper }) => upper),
      tolerance: TOLERANCE,
    },
  );
  const { shape, sill } = await evaluatePoint(at);
  const { noise, ...kernel } = shape;
  return { covariance: { ...kernel, sill, nugget: fixed.nugget ?? noise * sill }, converged };
}
