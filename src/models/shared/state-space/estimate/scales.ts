// The scale and the bounds on which each parameter is searched for.
import { computePointBounds, measureBoundsDiagonal } from '../../../../geo/bounds';
import { MAX_SUB_STEPS } from '../dynamics';
import type { ProcessParameterName, ProcessParameters } from '../system';
import type { EstimationSample } from './sample';

/** Maps a parameter to a search coordinate in which 1 is a large step. */
interface SearchScale {
  toCoordinate(value: number): number;
  toValue(coordinate: number): number;
  bounds: [number, number];
}

export const MAX_PERSISTENCE = 0.999;

export function createSearchScales(
  { points, cellSize }: EstimationSample,
  start: ProcessParameters,
): Record<ProcessParameterName, SearchScale> {
  const createLogScale = (low: number, high: number): SearchScale => ({
    toCoordinate: Math.log,
    toValue: Math.exp,
    bounds: [low, high],
  });
  const createLinearScale = (unit: number, low: number, high: number): SearchScale => ({
    toCoordinate: (value) => value / unit,
    toValue: (coordinate) => coordinate * unit,
    bounds: [low * unit, high * unit],
  });
  const logitScale: SearchScale = {
    toCoordinate: (value) => Math.log(value / (1 - value)),
    toValue: (logit) => 1 / (1 + Math.exp(-logit)),
    bounds: [0.005, MAX_PERSISTENCE - 1e-5],
  };
  const totalVariance = start.initial_variance + start.noise;
  const variance = createLogScale(1e-6 * totalVariance, 1e4 * totalVariance);
  const drift = createLinearScale(cellSize, -MAX_SUB_STEPS, MAX_SUB_STEPS);
  return {
    persistence: logitScale,
    level_persistence: logitScale,
    range: createLogScale(
      cellSize / 4,
      10 * cellSize * Math.max(1, measureBoundsDiagonal(computePointBounds(points))),
    ),
    smoothness: createLogScale(0.5, 2.5),
    variance,
    initial_variance: variance,
    noise: variance,
    within_cell: variance,
    level_variance: createLogScale(1e-4 * start.level_variance, 1e4 * start.level_variance),
    level: createLinearScale(1, -Infinity, Infinity),
    shape: createLogScale(0.05, 1e4),
    drift_east: drift,
    drift_north: drift,
    diffusion: createLinearScale(cellSize ** 2, 0, MAX_SUB_STEPS / 4),
  };
}
