// Gradient MGWR (Zhou et al., 2023): coefficient j is entry j of a full local regression at its own bandwidth, and
// a trust-region method minimises AICc over all the bandwidths together.
import { createInfoNotice } from '../../base/notice';
import { addScaled, findIndicesWhere, type Points } from '../../numeric/matrix';
import { clamp, sum } from '../../numeric/statistics';
import { minimiseInTrustRegion } from '../../numeric/trust-region';
import type { Context } from '../contract';
import { createUnitVectors } from '../shared/design';
import { createBandwidthGrid, type SearchSpan } from '../shared/local/bandwidth-search';
import {
  getBestBandwidth,
  checkLocalFits,
  explainSearch,
  findSmallestValidBandwidth,
} from '../shared/local/common-bandwidth';
import { createCurve, createGridAround, type Curve } from '../shared/local/curves';
import { fitRows, localFitTask, mapLocations } from '../shared/local/local-fits';
import { createInferenceTable, createRegression, permuteRows } from '../shared/local/problem';
import type { Regression } from '../shared/local/scores';
import {
  createFilledArray,
  createSmoother,
  type MgwrEstimate,
  type FitRequest,
  type TermValues,
} from './estimator';
import { evaluateAicc, createGradientObjective, type Parts } from './gradient-objective';
import { fitTerms } from './term-fits';

/** In units of AICc. */
const TOLERANCE = 0.01;
/** On small tables AICc is jagged in the neighbour count, so rounding the optimum can land on a local peak. */
const MAX_POLISH_ROWS = 2000;
const POLISH_STEPS = [-5, -2, -1, 1, 2, 5];

/** Terms that share a bandwidth share one regression. */
async function fitParts(
  regression: Regression,
  { weighting }: FitRequest,
  bandwidths: number[],
  context: Context,
): Promise<Parts> {
  const parts: Parts = { estimates: [], leverages: [] };
  for (const bandwidth of new Set(bandwidths)) {
    const terms = findIndicesWhere(bandwidths.length, (j) => bandwidths[j] === bandwidth);
    const fits = await fitTerms(regression, createSmoother(weighting, bandwidth), terms, context);
    terms.forEach(
      (j, w) => ([parts.estimates[j], parts.leverages[j]] = [fits.estimates[w], fits.leverages[w]]),
    );
  }
  return parts;
}

/** For each of `terms`, a copy of `parts` in which that term is refitted at `bandwidth`. */
async function refitTerms(
  request: FitRequest,
  parts: Parts,
  terms: number[],
  bandwidth: number,
  context: Context,
): Promise<Parts[]> {
  const fits = await fitTerms(
    request.problem.regression,
    { ...request.weighting, bandwidth },
    terms,
    context,
  );
  return terms.map((j, w) => ({
    estimates: parts.estimates.with(j, fits.estimates[w]),
    leverages: parts.leverages.with(j, fits.leverages[w]),
  }));
}

async function optimiseBandwidths(
  request: FitRequest,
  span: SearchSpan,
  bandwidths: number[],
  free: number[],
  context: Context,
): Promise<{ bandwidths: number[]; converged: boolean }> {
  const { problem, weighting } = request;
  const held = await fitParts(problem.regression, request, bandwidths, context);
  const objective = createGradientObjective(problem, weighting, span, { free, held }, context);
  let [stepCount, lowest] = [0, Infinity];
  const evaluateWithProgress = async (at: Float64Array): ReturnType<typeof objective> => {
    context.progress(`Searching for the bandwidths, step ${++stepCount}`);
    const result = await objective(at);
    if (result.value < lowest) await request.preview(() => result.estimates);
    lowest = Math.min(lowest, result.value);
    return result;
  };
  const { at, converged } = await minimiseInTrustRegion(
    evaluateWithProgress,
    Float64Array.from(free, (j) => Math.log(bandwidths[j])),
    {
      lower: createFilledArray(free.length, Math.log(span.low)),
      upper: createFilledArray(free.length, Math.log(span.high)),
      // A term's parameters go as 1 / bandwidth and each costs 2, which sets the scale of the curvature.
      curvature: Float64Array.from(free, (j) => 1 + sum(held.leverages[j])),
      tolerance: TOLERANCE,
      shouldStop: context.isStopping,
    },
  );
  const getBandwidth = (index: number): number =>
    weighting.adaptive ? Math.round(Math.exp(at[index])) : Math.exp(at[index]);
  return {
    bandwidths: bandwidths.map((bandwidth, j) =>
      free.includes(j) ? getBandwidth(free.indexOf(j)) : bandwidth,
    ),
    converged,
  };
}

/** Moves one bandwidth at a time by a few neighbours while that lowers the exact AICc. Changes `bandwidths`. */
async function polishBandwidths(
  request: FitRequest,
  span: SearchSpan,
  bandwidths: number[],
  free: number[],
  start: Parts,
  context: Context,
): Promise<Parts> {
  let [parts, lowest] = [start, evaluateAicc(request.problem, start)];
  for (let hasMoved = true; hasMoved && !context.isStopping();) {
    hasMoved = false;
    for (const j of free) {
      for (const bandwidth of new Set(
        POLISH_STEPS.map((step) => clamp(bandwidths[j] + step, span.low, span.high)),
      )) {
        const [trial] = await refitTerms(request, parts, [j], bandwidth, context);
        const value = evaluateAicc(request.problem, trial);
        if (value < lowest - 1e-6) [parts, lowest, bandwidths[j], hasMoved] = [trial, value, bandwidth, true];
      }
    }
  }
  return parts;
}

async function traceCurves(
  request: FitRequest,
  span: SearchSpan,
  bandwidths: number[],
  terms: number[],
  parts: Parts,
  context: Context,
): Promise<(Curve | undefined)[]> {
  const { problem, weighting } = request;
  const termsAt = new Map(
    terms.length > 0 ? createBandwidthGrid(span, weighting).map((gridPoint) => [gridPoint, terms]) : [],
  );
  for (const j of terms.filter((term) => bandwidths[term] !== Infinity)) {
    for (const gridPoint of createGridAround(bandwidths[j], span, weighting.adaptive))
      termsAt.set(gridPoint, [...new Set([...(termsAt.get(gridPoint) ?? []), j])]);
  }
  const trials = bandwidths.map(() => new Map<number, number>());
  for (const [done, [gridPoint, gridTerms]] of [...termsAt].entries()) {
    context.progress('Tracing each bandwidth’s curve', done / termsAt.size);
    (await refitTerms(request, parts, gridTerms, gridPoint, context)).forEach((moved, w) =>
      trials[gridTerms[w]].set(gridPoint, evaluateAicc(problem, moved)),
    );
  }
  return trials.map((values) => (values.size > 0 ? createCurve(values) : undefined));
}

async function fitAtLocations(
  { problem, weighting }: FitRequest,
  table: Regression,
  bandwidths: number[],
  locations: Points,
  context: Context,
): Promise<TermValues> {
  const locationCount = locations.x.length;
  const result: TermValues = { estimates: [], variances: [], radii: [] };
  for (const [j, unit] of createUnitVectors(bandwidths.length).entries()) {
    context.progress('Computing standard errors', j / bandwidths.length);
    if (bandwidths[j] === Infinity) {
      result.estimates.push(createFilledArray(locationCount, problem.global.coefficients[j]));
      result.variances.push(createFilledArray(locationCount, problem.global.unitVariance(unit)));
      result.radii.push(createFilledArray(locationCount, NaN));
      continue;
    }
    const fits = await mapLocations(
      localFitTask,
      { ...table, ...weighting, bandwidth: bandwidths[j], combinations: [unit] },
      locations,
      context,
    );
    result.estimates.push(fits.estimates[0]);
    result.variances.push(fits.variances[0]);
    result.radii.push(fits.radius);
  }
  return result;
}

export async function fitByGradient(request: FitRequest, context: Context): Promise<MgwrEstimate> {
  const { problem, weighting, fixedBandwidths, start } = request;
  const { sorted, regression } = problem;
  for (const fixedBandwidth of new Set(fixedBandwidths)) {
    if (fixedBandwidth === undefined || fixedBandwidth === Infinity) continue;
    const smoother = { ...weighting, bandwidth: fixedBandwidth };
    checkLocalFits(problem, smoother, (await fitRows(regression, smoother, context)).outcomes);
  }

  const free = findIndicesWhere(fixedBandwidths.length, (j) => fixedBandwidths[j] === undefined);
  const span = { low: findSmallestValidBandwidth(start.curve) ?? start.span.high, high: start.span.high };
  let bandwidths = fixedBandwidths.map(
    (fixedBandwidth) => fixedBandwidth ?? getBestBandwidth(problem, start),
  );
  const { notices, fields } =
    free.length > 0 ? await explainSearch(problem, start, context) : { notices: [], fields: [] };
  let converged = true;
  const canMove = free.length > 0 && span.low < span.high;
  if (canMove)
    ({ bandwidths, converged } = await optimiseBandwidths(request, span, bandwidths, free, context));
  const wasStopped = !converged && context.isStopping();
  if (!converged && !wasStopped)
    notices.push(createInfoNotice('The bandwidths were still moving a little when the search ended.'));

  let parts = await fitParts(regression, request, bandwidths, context);
  if (canMove && weighting.adaptive && sorted.response.length <= MAX_POLISH_ROWS)
    parts = await polishBandwidths(request, span, bandwidths, free, parts, context);
  const traced =
    wasStopped || span.low >= span.high ? [] : context.needsCharts ? [...fixedBandwidths.keys()] : free;
  const curves = await traceCurves(request, span, bandwidths, traced, parts, context);
  const table = createInferenceTable(sorted, sorted.response);
  return {
    ...(await fitAtLocations(request, table, bandwidths, sorted.tree, context)),
    bandwidths,
    curves,
    effectiveParameters: parts.leverages.map(sum),
    leverage: parts.leverages.reduce(
      (total, values) => addScaled(total, 1, values),
      createFilledArray(sorted.response.length, 0),
    ),
    wasStopped,
    notices,
    fields,
    metricEntries: [],
    predict: (locations, predictContext) =>
      fitAtLocations(request, table, bandwidths, locations, predictContext),
    refit: async (order, quietContext) =>
      (await fitParts(createRegression(permuteRows(sorted, order)), request, bandwidths, quietContext))
        .estimates,
  };
}
