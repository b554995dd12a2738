// The moments and modes of the predictive mixture at each location.
import type { ModelData } from '../contract';
import { computeResponseMoments, type Moments } from '../shared/gp/distribution';
import type { Component } from '../shared/inputs/density';
import { toOriginalUnits, type InputSpace } from '../shared/inputs/space';
import { findModes } from './modes';
import type { ExpertPredictions } from './predictive';

/** How a trained mixture is shown. */
export interface View {
  data: ModelData;
  space: InputSpace;
  /** Each expert's surface is taken as known, as in Eq. 4. */
  isPublished: boolean;
  /** The threshold on the log density of the inputs, below which a location is masked. */
  minLogDensity: number;
}

/** Returns the predictive mixture of an observation at one location, in standard units. */
export function getComponents(
  { isPublished }: View,
  { probabilities, means, variances, noises }: ExpertPredictions,
  index: number,
): Component[] {
  return probabilities.map((values, l) => ({
    weight: values[index],
    mean: means[l][index],
    sd: Math.sqrt(noises[l][index] + (isPublished ? 0 : variances[l][index])),
  }));
}

/** Returns each expert's moments in the response's units. */
export function computeExpertMoments(
  { space: { response, isLog }, isPublished }: View,
  { means, variances, noises }: ExpertPredictions,
): Moments[] {
  const scaleVariances = (values: Float64Array, factor = 1): Float64Array =>
    values.map((value) => factor * value * response.sd ** 2);
  return means.map((mean, l) =>
    computeResponseMoments(
      { mean: toOriginalUnits(mean, response), variance: scaleVariances(variances[l], isPublished ? 0 : 1) },
      scaleVariances(noises[l]),
      isLog,
    ),
  );
}

/** Σ over the experts of probability × term, at each location. */
export function computeExpectation(
  probabilities: Float64Array[],
  term: (expert: number, index: number) => number,
): Float64Array {
  return probabilities[0].map((_, index) => {
    let total = 0;
    for (let l = 0; l < probabilities.length; l++)
      if (probabilities[l][index] > 0) total += probabilities[l][index] * term(l, index);
    return total;
  });
}

/** Applies the law of total variance, so uncertainty about the regime adds to that of the surface. */
export function mixMoments(probabilities: Float64Array[], momentsByExpert: Moments[]): Moments {
  const mean = computeExpectation(probabilities, (l, i) => momentsByExpert[l].mean[i]);
  const mixSd = (name: 'sd' | 'sdObserved'): Float64Array =>
    computeExpectation(
      probabilities,
      (l, i) => momentsByExpert[l][name][i] ** 2 + (momentsByExpert[l].mean[i] - mean[i]) ** 2,
    ).map(Math.sqrt);
  return { mean, sd: mixSd('sd'), sdObserved: mixSd('sdObserved') };
}

export function findMostProbable(probabilities: Float64Array[]): Float64Array {
  return probabilities[0].map((_, i) =>
    probabilities.reduce((best, values, l) => (values[i] > probabilities[best][i] ? l : best), 0),
  );
}

export function flagMultimodal(view: View, predictions: ExpertPredictions): Float64Array {
  return predictions.logDensity.map((_, index) =>
    Number(findModes(getComponents(view, predictions, index)).length > 1),
  );
}
