// Candidate fits for model comparison, and their scores.
import { getRowViews } from '../../numeric/matrix';
import { argmin } from '../../numeric/statistics';
import type { Context } from '../contract';
import { AUTO, GLOBAL, type Settings } from '../parameters';
import type { Chart, ResultTable, Series } from '../result';
import { aggregateSubModels } from './aggregate';
import { VARIANTS, type Variant } from './parameters';
import { fitEnsemble, buildLayout } from './ensemble';
import { POOLED, isVarying, type Plan } from './plan';
import type { Problem } from './problem';
import { computeScore, type Score } from './score';
import type { Memoise } from './memoise';

interface Candidate {
  label: string;
  plan: Plan;
  /** The settings that select this candidate. */
  pick: Settings;
}

export interface CandidateSet {
  name: string;
  /** What the candidates differ in. */
  subject: string;
  candidates: Candidate[];
}

export interface Comparison extends CandidateSet {
  scores: Score[];
}

/** The largest first, so that it wins a tie. */
const CANDIDATE_SIZES = [1000, 800, 600, 400, 200];

export function listSizeCandidates(plan: Plan): CandidateSet {
  const candidates = CANDIDATE_SIZES.map((size) => ({
    label: `${size} sites`,
    plan: { ...plan, size },
    pick: { size },
  }));
  return { name: 'sizes', subject: 'cluster size', candidates };
}

export function listVariantCandidates(plan: Plan): CandidateSet {
  const candidates = (Object.keys(VARIANTS) as Variant[]).map((variant) => ({
    label: VARIANTS[variant].short,
    plan: { ...plan, variant },
    pick: { variant },
  }));
  return { name: 'variants', subject: 'variant', candidates };
}

/** The fit as it is, and with each predictor in turn changed from varying to constant or back. */
export function listPredictorCandidates(plan: Plan, names: string[]): CandidateSet {
  const changed = names.slice(1).map((name, j) => {
    const wasVarying = isVarying(plan.terms[j + 1]);
    return {
      label: `${name} ${wasVarying ? 'constant' : 'varying'}`,
      plan: { ...plan, terms: plan.terms.with(j + 1, wasVarying ? POOLED : { isPooled: false }) },
      pick: { [`tau.${name}`]: wasVarying ? GLOBAL : AUTO, [`exponent.${name}`]: AUTO },
    };
  });
  return {
    name: 'predictors',
    subject: 'choice of effects',
    candidates: [{ label: 'As fitted', plan, pick: {} }, ...changed],
  };
}

export function getScoreKey(plan: Plan): unknown[] {
  return ['score', plan];
}

async function fitAndScore(problem: Problem, plan: Plan, memoise: Memoise, context: Context): Promise<Score> {
  const ensemble = await fitEnsemble(
    problem,
    plan,
    await buildLayout(problem, plan, memoise, context),
    context,
  );
  const rows = { locations: problem.observations, design: getRowViews(problem.design.matrix) };
  return computeScore(problem, await aggregateSubModels(ensemble, rows, [], context));
}

/** Only the scores are kept: each fit may be hundreds of megabytes. */
export async function compareCandidates(
  problem: Problem,
  candidateSet: CandidateSet,
  memoise: Memoise,
  context: Context,
): Promise<Comparison> {
  const scores: Score[] = [];
  for (const { plan } of candidateSet.candidates)
    scores.push(await memoise(getScoreKey(plan), () => fitAndScore(problem, plan, memoise, context)));
  return { ...candidateSet, scores };
}

export function selectBestPlan({ candidates, scores }: Comparison, criterion: 'aicc' | 'bic'): Plan {
  return candidates[argmin(scores.map((score) => score[criterion]))].plan;
}

export function createComparisonTable({ name, subject, candidates, scores }: Comparison): ResultTable {
  return {
    name,
    title: `Scores by ${subject}`,
    columns: ['Fit', 'Log likelihood', 'Parameters', 'BIC', 'AICc'],
    rows: scores.map(({ likelihood, parameters, bic, aicc }, i) => [
      candidates[i].label,
      likelihood,
      parameters,
      bic,
      aicc,
    ]),
  };
}

export function createComparisonChart({ name, subject, candidates, scores }: Comparison): Chart {
  const createSeries = (label: string, tone: number, values: number[]): Series => ({
    label,
    tone,
    mark: 'dots',
    x: values.map((value) => value - Math.min(...values)),
    y: [...candidates.keys()],
    picks: candidates.map(({ pick }) => pick),
  });
  return {
    name,
    title: `Scores by ${subject}`,
    x: { label: 'Above the lowest. Click a dot to use that fit' },
    y: { label: '', names: candidates.map(({ label }) => label) },
    series: [
      createSeries(
        '−2 log likelihood',
        1,
        scores.map(({ likelihood }) => -2 * likelihood),
      ),
      createSeries(
        'BIC',
        3,
        scores.map(({ bic }) => bic),
      ),
      createSeries(
        'AICc',
        0,
        scores.map(({ aicc }) => aicc),
      ),
    ],
  };
}
