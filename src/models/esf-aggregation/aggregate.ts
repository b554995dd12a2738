// The generalised product of experts (Eq. 18 and 19): each sub-model has a weight proportional to w_c(s) / σ_c².
import { pick, pickPoints, type Points } from '../../numeric/matrix';
import type { Context } from '../contract';
import { joinSpans, splitIntoSpans } from '../shared/chunks';
import { canEstimate, computeExcess, NEGLIGIBLE_EXCESS, selectTerm } from './aliases';
import type { Constants } from './constants';
import type { Ensemble } from './ensemble';
import {
  subModelPredictionTask,
  type PredictionOptions,
  type SubModelPrediction,
} from './sub-model-prediction';
import type { SubModel } from './sub-model';
import { normaliseWeights, computePriorWeights, type Priors, type Support } from './weights';

export type ErrorRule = 'average' | 'precision';

/**
 * A sub-model on its support. `weights` are the posterior weights, which sum to 1 over the experts at each location.
 */
export interface WeightedExpert extends Support {
  subModel: SubModel;
  priors: Float64Array;
  prediction: SubModelPrediction;
}

export interface Aggregate {
  count: number;
  /** In the order of the sub-models. */
  experts: WeightedExpert[];
  owners: Priors['owners'];
  /** The variance of the noise at each location. */
  noise: Float64Array;
  /**
   * For each term that some sub-model dropped: its coefficient at each location, from the sub-models that can estimate
   * it.
   */
  imputed: Map<number, Float64Array>;
}

/** A term's weight, at a location's index, in a linear combination of the coefficients. */
export type Combination = (term: number, index: number) => number;

/** Each job carries a copy of its sub-model, so even the global one has only a few jobs. */
const MAX_JOBS_PER_SUB_MODEL = 8;
const MIN_LOCATIONS_PER_JOB = 3000;

async function predictSubModels(
  { bases, subModels }: Ensemble,
  supports: Support[],
  { locations, design }: { locations: Points; design?: Float64Array[] },
  options: PredictionOptions,
  context: Context,
): Promise<SubModelPrediction[]> {
  const jobs = supports.flatMap((support, c) => {
    const size = Math.max(MIN_LOCATIONS_PER_JOB, Math.ceil(support.indices.length / MAX_JOBS_PER_SUB_MODEL));
    return splitIntoSpans(support.indices.length, size).map(({ start, end }) => ({
      c,
      indices: support.indices.subarray(start, end),
    }));
  });
  const requests = jobs.map(({ c, indices }) => ({
    basis: bases[c],
    subModel: subModels[c],
    locations: pickPoints(locations, indices),
    design: design?.map((values) => pick(values, indices)),
  }));
  const work = jobs.reduce(
    (total, { c, indices }) => total + 8 * indices.length * bases[c].loadings.data.length,
    0,
  );
  const outputs = await context.map(subModelPredictionTask, options, requests, {
    work,
    label: 'Aggregating the sub-models',
    isCpuOnly: true,
  });
  return supports.map((_, c) => {
    const parts = outputs.filter((__, job) => jobs[job].c === c);
    return parts.length > 0 ? joinSpans(parts) : { coefficients: [], errors: [] };
  });
}

/** At each location, the weighted mean over the experts for which `getValue` is not NaN. */
function computeWeightedMean(
  { count, experts }: Pick<Aggregate, 'count' | 'experts'>,
  weightKind: 'weights' | 'priors',
  getValue: (expert: WeightedExpert, i: number) => number,
): Float64Array {
  const [sums, totals] = [new Float64Array(count), new Float64Array(count)];
  for (const expert of experts) {
    expert.indices.forEach((index, i) => {
      const value = getValue(expert, i);
      if (Number.isNaN(value)) return;
      sums[index] += expert[weightKind][i] * value;
      totals[index] += expert[weightKind][i];
    });
  }
  return sums.map((total, index) => total / totals[index]);
}

function imputeCoefficients(
  count: number,
  experts: WeightedExpert[],
  constants: Constants,
): Aggregate['imputed'] {
  const dropped = new Set(experts.flatMap(({ subModel }) => subModel.aliases.map(({ term }) => term)));
  const imputeTerm = (term: number): Float64Array => {
    if (constants[term]) return new Float64Array(count).fill(constants[term].estimate);
    const donors = experts.filter(({ subModel }) => canEstimate(subModel, selectTerm(term)));
    return computeWeightedMean(
      { count, experts: donors },
      'weights',
      ({ subModel, prediction }, i) => prediction.coefficients[subModel.kept.indexOf(term)][i],
    );
  };
  return new Map([...dropped].map((term) => [term, imputeTerm(term)]));
}

/** Predicts with every sub-model on its support, and computes the posterior weights. */
export async function aggregateSubModels(
  ensemble: Ensemble,
  targets: { locations: Points; design?: Float64Array[] },
  combinations: Float64Array[],
  context: Context,
): Promise<Aggregate> {
  const { locals, hasGlobal, subModels, constants } = ensemble;
  const count = targets.locations.x.length;
  const { supports, owners } = computePriorWeights(locals, hasGlobal, targets.locations);
  const predictions = await predictSubModels(
    ensemble,
    supports,
    targets,
    { constants, combinations },
    context,
  );
  const experts = supports.map(({ indices, weights: priors }, c) => ({
    indices,
    priors,
    weights: priors.map((prior) => prior / subModels[c].noise),
    subModel: subModels[c],
    prediction: predictions[c],
  }));
  const noise = normaliseWeights(experts, count).map((precision) => 1 / precision);
  return { count, experts, owners, noise, imputed: imputeCoefficients(count, experts, constants) };
}

/**
 * Eq. 19. For a sub-model that dropped a term, that coefficient is imputed from the others and subtracted from the
 * coefficients that had absorbed it, so the sub-model's fitted values are unchanged.
 */
export function aggregateValues(aggregate: Aggregate, combination: Combination): Float64Array {
  return computeWeightedMean(
    aggregate,
    'weights',
    ({ subModel: { kept, aliases }, prediction, indices }, i) => {
      const index = indices[i];
      const getWeight = (term: number): number => combination(term, index);
      const keptSum = kept.reduce(
        (total, term, j) => total + getWeight(term) * prediction.coefficients[j][i],
        0,
      );
      return aliases.reduce((total, alias) => {
        const [excess, imputed] = [
          computeExcess(alias, kept, getWeight),
          aggregate.imputed.get(alias.term)![index],
        ];
        return Number.isNaN(imputed) && Math.abs(excess) < NEGLIGIBLE_EXCESS
          ? total
          : total + excess * imputed;
      }, keptSum);
    },
  );
}

/**
 * Combines the standard errors at `errorIndex` of the sub-models that can estimate the combination. The average is the
 * error of Eq. 19 under perfect correlation, and so an upper bound. The precision rule gives 1 / √Σ w_c / se_c².
 */
export function aggregateErrors(
  aggregate: Aggregate,
  combination: Combination,
  errorIndex: number,
  rule: ErrorRule,
): Float64Array {
  const getError = ({ subModel, prediction, indices }: WeightedExpert, i: number): number =>
    canEstimate(subModel, (term) => combination(term, indices[i])) ? prediction.errors[errorIndex][i] : NaN;
  if (rule === 'average') return computeWeightedMean(aggregate, 'weights', getError);
  return computeWeightedMean(aggregate, 'priors', (expert, i) => getError(expert, i) ** -2).map(
    (precision) => precision ** -0.5,
  );
}
