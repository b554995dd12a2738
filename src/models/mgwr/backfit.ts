// Back-fitted MGWR (Fotheringham, Yang and Kang, 2017).
import { InputError } from '../../base/errors';
import { formatCount, formatNumber } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { addScaled, dot, type Points } from '../../numeric/matrix';
import { mean } from '../../numeric/statistics';
import type { Context } from '../contract';
import type { Criterion } from '../shared/local/common-bandwidth';
import type { Curve } from '../shared/local/curves';
import { permuteRows } from '../shared/local/problem';
import type { MetricEntry } from '../shared/local/report';
import {
  computeEffectiveParameters,
  inferByProbes,
  inferExactly,
  isExactAffordable,
  type BackfitInference,
  type Moments,
} from './backfit-inference';
import {
  resolveFixedBandwidths,
  searchBandwidths,
  reportLocallyConstantTerms,
  createLowerBoundNotices,
} from './backfit-search';
import { Backfitter } from './backfitter';
import { inferDirectly } from './direct-inference';
import {
  createFilledArray,
  computeFittedValues,
  createSmoother,
  type MgwrEstimate,
  type FitRequest,
  type TermValues,
} from './estimator';
import { splitByTerm } from './sweep';
import { TermSearch } from './term-search';
import { sumTerm, createTermTable } from './term-sums';

export interface BackfitOptions {
  criterion: Criterion;
  inference: 'auto' | 'exact' | 'probes';
}

const MAX_SWEEPS = 500;
const MAX_EXACT_ROWS = 10_000;
/**
 * Each term smoothed alone at some locations. `inflations` are averaged with the same weights, and scale the variances.
 */
async function smoothAlone(
  { problem, weighting }: FitRequest,
  bandwidths: number[],
  partials: Float64Array[],
  inflations: Float64Array[],
  locations: Points,
  context: Context,
): Promise<TermValues & Moments> {
  const { tree, design } = problem.sorted;
  const locationCount = locations.x.length;
  const result: TermValues & Moments = { estimates: [], variances: [], radii: [], leverages: [] };
  for (const [j, term] of design.entries()) {
    let squares = createFilledArray(locationCount, dot(term, term));
    if (bandwidths[j] === Infinity) {
      result.estimates.push(createFilledArray(locationCount, dot(term, partials[j]) / squares[0]));
      result.variances.push(createFilledArray(locationCount, mean(inflations[j]) / squares[0]));
      result.radii.push(createFilledArray(locationCount, NaN));
    } else {
      const { sums, squaredWeightSums, radius } = await sumTerm(
        createTermTable(tree, term, partials[j], inflations[j], false),
        createSmoother(weighting, bandwidths[j]),
        locations,
        context,
      );
      squares = sums[0].map((value) => (value > 1e-9 ? value : NaN));
      result.estimates.push(squares.map((value, i) => sums[1][i] / value));
      result.variances.push(
        squares.map((value, i) => ((squaredWeightSums[i] / value ** 2) * sums[2][i]) / sums[3][i]),
      );
      result.radii.push(radius);
    }
    if (locations === tree) result.leverages.push(term.map((x, i) => (x * x) / squares[i]));
  }
  return result;
}

function reportInference({ converged, probeErrors }: BackfitInference): {
  notices: Notice[];
  metricEntries: MetricEntry[];
} {
  const notices = converged
    ? []
    : [
        createWarningNotice(
          'The standard errors did not fully converge, because some predictors are nearly collinear.',
        ),
      ];
  if (!probeErrors) return { notices, metricEntries: [] };
  const { probes, trace, relativeError } = probeErrors;
  notices.push(
    createInfoNotice(
      `Standard errors come from ${probes} random probes, and are good to about ${formatNumber(100 * relativeError, 2)}%; the effective parameters to about ${formatNumber(trace, 2)}. The coefficients are unaffected.`,
    ),
  );
  const help = `The Monte Carlo standard error from ${probes} probes.`;
  return {
    notices,
    metricEntries: [
      ['trace_s_error', 'Error of the effective parameters', trace, help],
      ['se_relative_error', 'Relative error of the standard errors', relativeError, help],
    ],
  };
}

export async function backfit(
  request: FitRequest,
  { criterion, inference: inferenceMethod }: BackfitOptions,
  context: Context,
): Promise<MgwrEstimate> {
  const { problem, weighting } = request;
  const { tree, design, response } = problem.sorted;
  if (inferenceMethod === 'exact' && response.length > MAX_EXACT_ROWS) {
    throw new InputError(
      `Exact back-fitted standard errors take up to ${formatCount(MAX_EXACT_ROWS, 'row')}. Set inference to probes, or estimator to gradient.`,
    );
  }
  const [search, fitter] = [
    new TermSearch(problem.sorted, weighting, criterion, context),
    new Backfitter(problem.sorted, weighting, context),
  ];
  const notices: Notice[] = [];
  const fixedBandwidths = await resolveFixedBandwidths(request, search, notices);
  const { bandwidths, coefficients, hasConverged } = await searchBandwidths(
    request,
    fixedBandwidths,
    search,
    fitter,
    context,
  );
  const wasStopped = !hasConverged && context.isStopping();
  if (!hasConverged && !wasStopped)
    notices.push(createInfoNotice('The bandwidths were still moving a little when the search ended.'));
  notices.push(...createLowerBoundNotices(request, search, bandwidths, fixedBandwidths));

  context.progress('Back-fitting to convergence');
  const tolerance = search.isExhaustive ? 1e-9 : 1e-5;
  const solution = await fitter.iterateToConvergence(bandwidths, coefficients, tolerance, MAX_SWEEPS);
  if (!solution.converged)
    notices.push(
      createWarningNotice(
        'Back-fitting did not converge, because some predictors are nearly collinear. Remove one, or hold it global.',
      ),
    );
  const estimates = splitByTerm(solution.point, design.length);
  const residuals = addScaled(response.slice(), -1, computeFittedValues(design, estimates));
  const partials = design.map((term, j) =>
    residuals.map((residual, i) => residual + term[i] * estimates[j][i]),
  );

  const curves: (Curve | undefined)[] = [];
  for (const j of design.keys()) {
    context.progress('Tracing each bandwidth’s curve', j / design.length);
    const needsCurve =
      fixedBandwidths[j] === undefined ||
      (context.needsCharts && (search.isExhaustive || fixedBandwidths[j] !== Infinity));
    curves.push(
      needsCurve && (search.isExhaustive || !wasStopped)
        ? await search.traceCurve(j, partials[j], bandwidths[j])
        : undefined,
    );
  }
  const constantTermReports = await reportLocallyConstantTerms(
    request,
    search,
    curves,
    bandwidths,
    fixedBandwidths,
  );

  const alone = await smoothAlone(
    request,
    bandwidths,
    partials,
    design.map(() => createFilledArray(response.length, 1)),
    tree,
    context,
  );
  const smoothing = { tree, design, smoothers: bandwidths.map((bandwidth) => ({ ...weighting, bandwidth })) };
  const direct =
    inferenceMethod === 'probes' ? undefined : await inferDirectly(smoothing, response, estimates, context);
  const isExact = inferenceMethod === 'exact' || (inferenceMethod === 'auto' && isExactAffordable(smoothing));
  const inference = direct
    ? { ...direct, converged: true }
    : await (isExact ? inferExactly(smoothing, context) : inferByProbes(smoothing, alone, context));
  const inflations = inference.variances.map((values, j) =>
    values.map((value, i) => value / alone.variances[j][i]),
  );
  const report = reportInference(inference);

  return {
    bandwidths,
    curves,
    estimates,
    variances: inference.variances,
    radii: alone.radii,
    effectiveParameters: computeEffectiveParameters(inference),
    leverage: inference.leverages.reduce(
      (total, values) => addScaled(total, 1, values),
      createFilledArray(response.length, 0),
    ),
    wasStopped,
    notices: [...notices, ...constantTermReports.map(({ notice }) => notice), ...report.notices],
    fields: constantTermReports.map(({ field }) => field),
    metricEntries: report.metricEntries,
    predict: (locations, predictContext) =>
      smoothAlone(request, bandwidths, partials, inflations, locations, predictContext),
    async refit(order, quietContext) {
      const permuted = new Backfitter(permuteRows(problem.sorted, order), weighting, quietContext);
      return splitByTerm(
        (
          await permuted.iterateToConvergence(
            bandwidths,
            solution.point.map(() => 0),
            1e-4,
            MAX_SWEEPS,
          )
        ).point,
        design.length,
      );
    },
  };
}
