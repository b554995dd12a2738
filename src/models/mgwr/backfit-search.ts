// The search for each term’s bandwidth while back-fitting.
import { formatCount, formatNumber, formatList, quote } from '../../base/format';
import { createInfoNotice, type Notice } from '../../base/notice';
import { concatenate } from '../../numeric/matrix';
import { FACTORED } from '../../numeric/packed';
import type { Context } from '../contract';
import { checkLocalFits, reportLocallyConstantTerm } from '../shared/local/common-bandwidth';
import type { Curve } from '../shared/local/curves';
import { Backfitter } from './backfitter';
import { createSmoother, type FitRequest } from './estimator';
import { splitByTerm, runSweep } from './sweep';
import { fitTerms } from './term-fits';
import { TermSearch } from './term-search';

const MAX_ROUNDS = { exhaustive: 30, nearby: 6 };
const SWEEPS_PER_ROUND = 8;
/**
 * Above this row count, local indicators take many minutes: they need wide kernels, and converge slowly against the
 * intercept.
 */
const LARGE_ROW_COUNT = 5000;

/** Initialises from GWR, as the published method does, or from the global regression if GWR is singular. */
async function computeInitialCoefficients(
  { problem, weighting, start }: FitRequest,
  context: Context,
): Promise<Float64Array> {
  const { bandwidth, value } = start.curve.best;
  const terms = [...problem.design.names.keys()];
  const smoother = createSmoother(weighting, value === Infinity ? Infinity : bandwidth);
  return concatenate((await fitTerms(problem.regression, smoother, terms, context)).estimates);
}

/** Validates the fixed bandwidths, and on large tables makes the indicators global. */
export async function resolveFixedBandwidths(
  { problem, weighting, fixedBandwidths }: FitRequest,
  search: TermSearch,
  notices: Notice[],
): Promise<FitRequest['fixedBandwidths']> {
  const isLarge = problem.data.x.length > LARGE_ROW_COUNT;
  const resolved = [...fixedBandwidths];
  for (const [j, fixedBandwidth] of fixedBandwidths.entries()) {
    if (fixedBandwidth !== undefined && fixedBandwidth !== Infinity) {
      checkLocalFits(
        problem,
        { ...weighting, bandwidth: fixedBandwidth },
        (await search.flagConstantRows(j, fixedBandwidth)).map((isConstant) => (isConstant ? j : FACTORED)),
      );
    } else if (
      fixedBandwidth === undefined &&
      isLarge &&
      j > 0 &&
      new Set(problem.sorted.design[j]).size === 2
    ) {
      resolved[j] = Infinity;
    }
  }
  const globalTerms = problem.design.names.filter((_, j) => resolved[j] !== fixedBandwidths[j]).map(quote);
  if (globalTerms.length > 0) {
    notices.push(
      createInfoNotice(
        `Beyond ${formatCount(LARGE_ROW_COUNT, 'row')}, indicators on auto are held global to save time: ${formatList(globalTerms, 25)}. Fix a bandwidth to let one vary.`,
      ),
    );
  }
  return resolved;
}

/** Alternates a sweep that chooses each free bandwidth with a few that only refit, until the choices repeat. */
export async function searchBandwidths(
  request: FitRequest,
  fixedBandwidths: FitRequest['fixedBandwidths'],
  search: TermSearch,
  fitter: Backfitter,
  context: Context,
): Promise<{ bandwidths: number[]; coefficients: Float64Array; hasConverged: boolean }> {
  const { design, response } = request.problem.sorted;
  let coefficients = await computeInitialCoefficients(request, context);
  const bandwidths = fixedBandwidths.map((fixedBandwidth) => fixedBandwidth ?? Infinity);
  const seen = new Set<string>();
  const maxRounds = search.isExhaustive ? MAX_ROUNDS.exhaustive : MAX_ROUNDS.nearby;
  for (let round = 0; round < maxRounds && fixedBandwidths.includes(undefined); round++) {
    const previous = [...bandwidths];
    coefficients = await runSweep(
      design,
      [...design.keys()],
      response,
      coefficients,
      async (j, partial, out) => {
        context.progress(`Searching for the bandwidths, round ${round + 1}`, j / design.length);
        const isFree =
          fixedBandwidths[j] === undefined &&
          (round === 0 || (bandwidths[j] !== Infinity && !context.isStopping()));
        if (isFree)
          bandwidths[j] = await search.findBestBandwidth(j, partial, round === 0 ? undefined : bandwidths[j]);
        await fitter.fitTerm(j, bandwidths, partial, out);
      },
    );
    const shown = coefficients;
    await request.preview(() => splitByTerm(shown, design.length));
    if (context.isStopping()) break;
    const isClose =
      !search.isExhaustive &&
      bandwidths.every(
        (bandwidth, j) => bandwidth === previous[j] || Math.abs(Math.log(bandwidth / previous[j])) < 0.1,
      );
    if (seen.has(bandwidths.join()) || isClose) return { bandwidths, coefficients, hasConverged: true };
    seen.add(bandwidths.join());
    coefficients = (await fitter.iterateToConvergence(bandwidths, coefficients, 3e-3, SWEEPS_PER_ROUND))
      .point;
  }
  return { bandwidths, coefficients, hasConverged: !fixedBandwidths.includes(undefined) };
}

/** Names the terms whose bandwidths ended at the narrowest that was tried. */
export function createLowerBoundNotices(
  { problem, weighting }: FitRequest,
  { span }: TermSearch,
  bandwidths: number[],
  fixedBandwidths: FitRequest['fixedBandwidths'],
): Notice[] {
  const names = problem.design.names.filter(
    (_, j) => fixedBandwidths[j] === undefined && bandwidths[j] <= span.low,
  );
  if (names.length === 0 || weighting.lowest !== undefined) return [];
  return [
    createInfoNotice(
      `The search ended at its narrowest bandwidth, ${formatNumber(span.low)}, for ${formatList(names.map(quote), 25)}, so the true scale may be finer. To try a narrower one, fix the term’s bandwidth.`,
    ),
  ];
}

/** Names each term whose search was held back by neighbourhoods in which it does not vary. */
export async function reportLocallyConstantTerms(
  { problem, weighting }: FitRequest,
  search: TermSearch,
  curves: (Curve | undefined)[],
  bandwidths: number[],
  fixedBandwidths: FitRequest['fixedBandwidths'],
): Promise<ReturnType<typeof reportLocallyConstantTerm>[]> {
  const reports = [];
  for (const [j, curve] of curves.entries()) {
    const widest = curve?.bandwidths.findLast((_, i) => curve.values[i] === Infinity);
    if (
      j === 0 ||
      fixedBandwidths[j] !== undefined ||
      widest === undefined ||
      (widest <= bandwidths[j] / 2 && bandwidths[j] !== Infinity)
    )
      continue;
    const isConstant = await search.flagConstantRows(j, widest);
    if (isConstant.includes(1))
      reports.push(reportLocallyConstantTerm(problem, j, { ...weighting, bandwidth: widest }, isConstant));
  }
  return reports;
}
