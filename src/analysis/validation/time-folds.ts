// Folds that hold out stretches of time: outages of half the map, and forecasts.
import { findIndicesWhere, pickPoints } from '../../numeric/matrix';
import { groupPointsBySite } from '../../geo/kd-tree';
import type { ModelData } from '../../models/contract';
import type { Fold } from './folds';

/** Outages come this many steps apart, so that each has whole steps around it. */
const STEPS_BETWEEN_OUTAGES = 10;
const HALVES = [
  { axis: 'x', sign: 1 },
  { axis: 'x', sign: -1 },
  { axis: 'y', sign: 1 },
  { axis: 'y', sign: -1 },
] as const;

/** The rows at the western, eastern, southern or northern half of the sites. */
function selectHalf(data: ModelData, sites: number[][], halfIndex: number): number[] {
  const { axis, sign } = HALVES[halfIndex % HALVES.length];
  const coordinates = pickPoints(
    data,
    sites.map(([row]) => row),
  )[axis];
  const order = Array.from(coordinates.keys()).sort((a, b) => sign * (coordinates[a] - coordinates[b]));
  return order.slice(0, Math.max(1, sites.length >> 1)).flatMap((site) => sites[site]);
}

/** Each fold loses another half of the map, on steps of its own. The first loses the west on steps 6, 16, 26, … */
export function createOutageFolds(data: ModelData, count: number): Fold[] {
  const [sites, steps] = [groupPointsBySite(data), data.steps!];
  const period = Math.min(Math.max(count, STEPS_BETWEEN_OUTAGES), data.timeline!.count);
  return Array.from({ length: Math.min(count, period) }, (_, fold) =>
    selectHalf(data, sites, fold)
      .filter((row) => steps[row] % period === (fold + (period >> 1)) % period)
      .sort((a, b) => a - b),
  ).filter((fold) => fold.length > 0);
}

/** Windows of `ahead` steps, end to end, up to the last observation. Half of the record is kept for the earliest to learn from. */
export function createForecastFolds(
  data: ModelData,
  count: number,
  horizon: number,
): { folds: Fold[]; ahead: number } {
  const [steps, end] = [data.steps!, data.timeline!.count];
  const ahead = Math.max(1, Math.min(horizon, end >> 1));
  const windows = Math.min(count, Math.floor((end >> 1) / ahead));
  const folds = Array.from({ length: windows }, (_, window) => {
    const origin = end - (windows - window) * ahead;
    return findIndicesWhere(steps.length, (row) => steps[row] >= origin && steps[row] < origin + ahead);
  });
  return { folds: folds.filter((fold) => fold.length > 0), ahead };
}
