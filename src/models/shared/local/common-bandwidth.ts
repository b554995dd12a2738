// The search for one bandwidth common to all terms, and the errors and notices for a bandwidth that fails.
import { InputError } from '../../../base/errors';
import { formatCount, formatLength, formatNumber, quote } from '../../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../../base/notice';
import { findLargestCoincidentGroup } from '../../../geo/kd-tree';
import { findIndicesWhere } from '../../../numeric/matrix';
import { FACTORED } from '../../../numeric/packed';
import type { Context } from '../../contract';
import { GLOBAL } from '../../parameters';
import { DIMENSIONLESS } from '../../quantity';
import type { Field, SliderRange } from '../../result';
import { searchBandwidth, computeSearchSpan, type SearchStrategy, type SearchSpan } from './bandwidth-search';
import type { Curve } from './curves';
import { fitRows } from './local-fits';
import { restoreDataOrder, type Problem } from './problem';
import { computeAicc, scoreBandwidths } from './scores';
import type { Smoother, Weighting } from './weighting';

export type Criterion = 'aicc' | 'cv';

export interface Trial extends Record<Criterion, number> {
  bandwidth: number;
  /** FACTORED, or a term that is singular somewhere. */
  singularTerm: number;
}

export type Scorer = (weighting: Weighting, bandwidths: number[], label?: string) => Promise<Trial[]>;

export interface Search {
  weighting: Weighting;
  span: SearchSpan;
  curve: Curve;
  /** The widest bandwidth tried at which some local fit was singular. */
  widestSingular?: Trial;
}

export function describeBandwidth(bandwidth: number, adaptive: boolean, unit: string): string {
  return adaptive ? formatCount(bandwidth, 'neighbour') : formatLength(bandwidth, unit);
}

/** `responseSd` is the standard deviation of the response in the reported units. */
export function createGaussianScorer(
  { regression, data }: Problem,
  responseSd: number,
  context: Context,
): Scorer {
  const rowCount = data.x.length;
  return async (weighting, bandwidths, label) =>
    (await scoreBandwidths(regression, weighting, bandwidths, context, label)).map((score) => ({
      ...score,
      aicc: computeAicc(rowCount, responseSd ** 2 * score.residualSumOfSquares, score.trace),
      cv: score.trace < rowCount - 2 ? (responseSd ** 2 * score.press) / rowCount : Infinity,
    }));
}

export async function searchCommonBandwidth(
  { sorted }: Problem,
  weighting: Weighting,
  score: Scorer,
  criterion: Criterion,
  strategy: SearchStrategy,
): Promise<Search> {
  let widestSingular: Trial | undefined;
  const evaluate = async (bandwidths: number[], label?: string): Promise<number[]> =>
    (await score(weighting, bandwidths, label)).map((trial) => {
      if (trial.singularTerm === FACTORED)
        return Number.isFinite(trial[criterion]) ? trial[criterion] : Infinity;
      if (trial.bandwidth > (widestSingular?.bandwidth ?? 0)) widestSingular = trial;
      return Infinity;
    });
  const span = computeSearchSpan(sorted.tree, sorted.design.length, weighting);
  const curve = await searchBandwidth(evaluate, weighting, span, strategy);
  return { weighting, span, curve, widestSingular };
}

export function findSmallestValidBandwidth({ bandwidths, values }: Curve): number | undefined {
  return bandwidths.find((_, i) => Number.isFinite(values[i]));
}

/** The bounds' sliders cover what could be searched without them. */
export function createBoundSliders(
  { sorted, data }: Problem,
  { kernel, adaptive }: Weighting,
): Record<string, SliderRange> {
  const { low, high } = computeSearchSpan(sorted.tree, sorted.design.length, { kernel, adaptive });
  const range = { min: low, max: high, unit: adaptive ? 'neighbours' : data.unit, integer: adaptive };
  return { lowest: range, highest: range };
}

export function getBestBandwidth({ design }: Problem, { curve, widestSingular, weighting }: Search): number {
  if (Number.isFinite(curve.best.value)) return curve.best.bandwidth;
  if (weighting.highest !== undefined)
    throw new InputError(
      `No bandwidth within the bounds works. Increase highest (now ${weighting.highest}), or set it to auto.`,
    );
  if (!widestSingular)
    throw new InputError('No bandwidth works: at every one, some local fits diverge. Use fewer predictors.');
  const name = quote(design.names[widestSingular.singularTerm]);
  throw new InputError(
    `No bandwidth works: ${name} is collinear with the other predictors at every one. Remove it.`,
  );
}

export function floorNeighbourCount(requestedBandwidth: number, notices: Notice[]): number {
  if (requestedBandwidth < 2)
    throw new InputError(
      `An adaptive bandwidth counts neighbours, so bandwidth must be at least 2; got ${requestedBandwidth}. Increase it, or set adaptive to false.`,
    );
  if (!Number.isInteger(requestedBandwidth))
    notices.push(
      createInfoNotice(`The bandwidth counts neighbours, so ${requestedBandwidth} was rounded down.`),
    );
  return Math.floor(requestedBandwidth);
}

export function createCoincidenceNotices({ data, design }: Problem, { adaptive }: Weighting): Notice[] {
  const coincident = findLargestCoincidentGroup(data);
  if (!adaptive || coincident.count < design.names.length + 2) return [];
  return [
    createInfoNotice(
      `${formatCount(coincident.count, 'row')} share the site of row ${data.sourceRows[coincident.index] + 1}, so the search began above that many neighbours.`,
    ),
  ];
}

/**
 * Names a term that is locally constant at narrower bandwidths, and maps where. `isConstant` is 0 or 1, in tree order.
 */
export function reportLocallyConstantTerm(
  problem: Problem,
  term: number,
  smoother: Smoother,
  isConstant: Float64Array,
): { notice: Notice; field: Field } {
  const name = problem.design.names[term];
  const bandwidth = describeBandwidth(smoother.bandwidth, smoother.adaptive, problem.data.unit);
  const label = `Where ${name} does not vary`;
  const notice = createWarningNotice(
    `With ${bandwidth} or less, some neighbourhoods have too little variation in ${quote(name)}, so the search kept ` +
      `to wider bandwidths. The layer ${quote(label)} shows them.`,
  );
  const remedy = {
    label: 'Hold it global in MGWR',
    model: 'mgwr',
    parameters: { estimator: 'backfit', [`bandwidth.${name}`]: GLOBAL },
  };
  const description = `1 where a neighbourhood of ${bandwidth} cannot determine its coefficient.`;
  return {
    notice: { ...notice, remedy },
    field: {
      name: `no_variation_${name}`,
      label,
      description,
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      values: restoreDataOrder(problem, isConstant),
    },
  };
}

/** Reports what excluded smaller bandwidths from the search, if that may have determined its result. */
export async function explainSearch(
  problem: Problem,
  bandwidthSearch: Search,
  context: Context,
): Promise<{ notices: Notice[]; fields: Field[] }> {
  const { curve, weighting, widestSingular } = bandwidthSearch;
  const notices = createCoincidenceNotices(problem, weighting);
  if (!widestSingular || widestSingular.bandwidth <= curve.best.bandwidth / 2) return { notices, fields: [] };
  const smoother = { ...weighting, bandwidth: widestSingular.bandwidth };
  const { outcomes } = await fitRows(problem.regression, smoother, context);
  const term = widestSingular.singularTerm;
  const { notice, field } = reportLocallyConstantTerm(
    problem,
    term,
    smoother,
    outcomes.map((outcome) => Number(outcome === term)),
  );
  return { notices: [...notices, notice], fields: [field] };
}

/** Throws if a bandwidth that the user set leaves some local fit singular. `outcomes` is in tree order. */
export function checkLocalFits(
  { data, design, sorted }: Problem,
  { bandwidth, adaptive }: Smoother,
  outcomes: Float64Array,
): void {
  const failed = findIndicesWhere(outcomes.length, (i) => outcomes[i] !== FACTORED);
  if (failed.length === 0) return;
  const row = data.sourceRows[sorted.tree.order[failed[0]]] + 1;
  const term = outcomes[failed[0]];
  const cause =
    term === 0
      ? `${formatNumber(findLargestCoincidentGroup(data).count)} rows share one site, which leaves the kernel no width`
      : `${quote(design.names[term])} has too little variation of its own`;
  throw new InputError(
    `With a bandwidth of ${describeBandwidth(bandwidth, adaptive, data.unit)} the fit is singular around ` +
      `${formatCount(failed.length, 'row')}, such as row ${row}: ${cause}. Widen the bandwidth, or set it to auto.`,
  );
}

export function checkDegreesOfFreedom(rowCount: number, trace: number): void {
  if (rowCount - 2 - trace > 0) return;
  throw new InputError(
    `The bandwidth leaves no residual degrees of freedom: ${formatNumber(trace)} effective parameters for ${formatCount(rowCount, 'row')}. Increase bandwidth, or set it to auto.`,
  );
}
