// η jointly at locations and steps, as a linear function of the latent vector x and of standard normal innovations z.
// These carry each mode from one forecast to the next, and give site effects to locations that are not fitted sites.
import { groupPointsBySite } from '../../../geo/kd-tree';
import { multiplyTransposed } from '../../../numeric/dense';
import {
  addScaled,
  concatenate,
  fromRows,
  findIndicesWhere,
  getRowView,
  getRowViews,
  zeros,
  type Points,
} from '../../../numeric/matrix';
import { combineRows, multiplyRows, buildSparseRows, type SparseRows } from '../../../numeric/sparse/rows';
import type { Theta } from '../hyperparameters';
import type { Placement } from '../latent';
import type { Fitted } from '../posterior';
import { computeForecastVariance, getDynamics } from './chains';
import { createChains } from './diffusion';
import { getBlockWidth, getStepStart, type Layout } from './layout';
import { getOffsetSd } from './slice';

/** η = A x + B z */
export interface PredictorMap {
  innovationCount: number;
  /** Returns A x + B z. Absent innovations are zero. */
  applyDesign(x: Float64Array, innovations?: Float64Array): Float64Array;
  /** Aᵀ w and Bᵀ w */
  applyTranspose(weights: Float64Array): { rightHandSide: Float64Array; innovations: Float64Array };
}

export function createPlainMap(rows: SparseRows): PredictorMap {
  return {
    innovationCount: 0,
    applyDesign: (x) => multiplyRows(rows, x),
    applyTranspose: (weights) => ({
      rightHandSide: combineRows(rows, weights),
      innovations: new Float64Array(),
    }),
  };
}

/** Maps the dynamic part at each of the steps `later`, concatenated, to η. */
function buildForecastRows(layout: Layout, { located, steps }: Placement, later: number[]): SparseRows {
  const width = getBlockWidth(layout);
  const partStarts = new Map(later.map((step, k) => [step, k * width]));
  return buildSparseRows(steps!.length, later.length * width, 4, (index, add) => {
    const first = partStarts.get(steps![index]);
    if (first === undefined) return;
    for (let corner = 3 * index; corner < 3 * index + 3; corner++)
      add(first + located.nodes[corner], located.weights[corner]);
    if (layout.hasLevel) add(first + layout.nodes, 1);
  });
}

function createForecastMaps(
  fitted: Fitted,
  placement: Placement,
  rows: SparseRows,
): (theta: Theta) => PredictorMap {
  const [layout, dynamic, steps] = [fitted.parts.time!, fitted.latent.dynamic!, placement.steps!];
  const forecasts = findIndicesWhere(steps.length, (index) => steps[index] >= layout.steps);
  if (forecasts.length === 0) return () => createPlainMap(rows);
  const later = [...new Set(forecasts.map((index) => steps[index]))].sort((a, b) => a - b);
  const gaps = later.map((step, k) => step - (later[k - 1] ?? layout.steps - 1));
  const ahead = buildForecastRows(layout, placement, later);
  const [{ width, modes }, first] = [dynamic, getStepStart(layout, layout.steps - 1)];

  return (theta) => {
    const dynamics = createChains(dynamic, theta).map(getDynamics);
    const decays = gaps.map((gap) => dynamics.map(({ arCoefficient }) => arCoefficient ** gap));
    const innovationSds = gaps.map((gap) =>
      dynamics.map((modeDynamics) => Math.sqrt(computeForecastVariance(modeDynamics, gap))),
    );
    return {
      innovationCount: later.length * width,

      applyDesign(x, innovations) {
        const weighted = modes.mass.map((area, entry) => area * x[first + entry]);
        const state = multiplyTransposed(fromRows([weighted]), modes.transposedVectors).data;
        const path = zeros(later.length, width);
        getRowViews(path).forEach((row, k) => {
          for (let j = 0; j < width; j++)
            row[j] = state[j] =
              decays[k][j] * state[j] + innovationSds[k][j] * (innovations?.[k * width + j] ?? 0);
        });
        const atNodes = multiplyTransposed(path, modes.vectors).data;
        return addScaled(multiplyRows(rows, x), 1, multiplyRows(ahead, atNodes));
      },

      applyTranspose(weights) {
        const atNodes = { rows: later.length, columns: width, data: combineRows(ahead, weights) };
        const loads = multiplyTransposed(atNodes, modes.transposedVectors);
        const [accumulated, innovations] = [new Float64Array(width), new Float64Array(later.length * width)];
        for (let k = later.length - 1; k >= 0; k--) {
          addScaled(accumulated, 1, getRowView(loads, k));
          for (let j = 0; j < width; j++) {
            innovations[k * width + j] = innovationSds[k][j] * accumulated[j];
            accumulated[j] *= decays[k][j];
          }
        }
        const rightHandSide = combineRows(rows, weights);
        const atLastStep = multiplyTransposed(fromRows([accumulated]), modes.vectors).data;
        atLastStep.forEach((value, entry) => (rightHandSide[first + entry] += modes.mass[entry] * value));
        return { rightHandSide, innovations };
      },
    };
  };
}

/** `newSites` maps one innovation for each location that is not a fitted site to its site effect, at every step. */
function addNewSiteEffects(map: PredictorMap, newSites: SparseRows, sd: number): PredictorMap {
  return {
    innovationCount: map.innovationCount + newSites.width,
    applyDesign(x, innovations) {
      const eta = map.applyDesign(x, innovations);
      return innovations
        ? addScaled(eta, sd, multiplyRows(newSites, innovations.subarray(map.innovationCount)))
        : eta;
    },
    applyTranspose(weights) {
      const { rightHandSide, innovations } = map.applyTranspose(weights);
      return {
        rightHandSide,
        innovations: concatenate([innovations, combineRows(newSites, weights).map((load) => sd * load)]),
      };
    },
  };
}

/** `rows` is the design at the locations, which leaves out the dynamic part of a forecast. */
export function createMapsOverTime(
  fitted: Fitted,
  locations: Points,
  placement: Placement,
  rows: SparseRows,
): (theta: Theta) => PredictorMap {
  const getMap = createForecastMaps(fitted, placement, rows);
  if (fitted.parts.time!.offsets === 0 && !fitted.parts.time!.siteEffects) return getMap;
  const groups = groupPointsBySite(locations).filter(([index]) => placement.sites![index] < 0);
  const groupByLocation = new Int32Array(locations.x.length).fill(-1);
  groups.forEach((members, group) => members.forEach((index) => (groupByLocation[index] = group)));
  const newSites = buildSparseRows(groupByLocation.length, groups.length, 1, (index, add) => {
    if (groupByLocation[index] >= 0) add(groupByLocation[index], 1);
  });
  return (theta) => addNewSiteEffects(getMap(theta), newSites, getOffsetSd(fitted, theta));
}
