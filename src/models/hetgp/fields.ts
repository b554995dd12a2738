// The layers of the surface and of the rows.
import { concatenate, pick, getRowViews, type Matrix } from '../../numeric/matrix';
import type { Interim, Prediction, Targets } from '../contract';
import { DIMENSIONLESS } from '../quantity';
import type { Field, Overlay } from '../result';
import { createPrediction, createFittedRowFields } from '../shared/inputs/prediction';
import {
  describeOutcome,
  getOutcomeQuantity,
  standardiseInputs,
  toMapCoordinates,
} from '../shared/inputs/space';
import { splitIntoBatches, predictMean, predictNoise, type Moments } from './posterior';
import { JITTER } from './process';
import type { Problem } from './problem';
import type { HetgpFit } from './maximise';

function createNoiseField({ space, data }: Problem, noise: Float64Array): Field {
  return {
    name: 'noise_sd',
    label: `Noise in ${describeOutcome({ space, data })}`,
    description:
      'Standard deviation of observations about the surface at each location. More observations would not lower it.',
    kind: 'sd',
    quantity: getOutcomeQuantity({ space, data }),
    values: noise.map((variance) => space.response.sd * Math.sqrt(variance)),
  };
}

export function createHetgpPrediction(problem: Problem, moments: Moments): Prediction {
  return createPrediction(problem.space, problem.data, moments, [createNoiseField(problem, moments.noise)]);
}

/** Returns the standardised leave-one-out residuals, (y − fitted) / √(r − variance). */
export function computeStandardisedResiduals(
  { response, siteOfRow }: Problem,
  { mean, variance, noise }: Moments,
  sill: number,
): Float64Array {
  return siteOfRow.map((site, row) => {
    // With almost no noise, rounding can cancel the difference, so the jitter bounds it from below.
    const residualVariance = Math.max(noise[site] - variance[site], JITTER * sill);
    return (response[row] - mean[site]) / Math.sqrt(residualVariance);
  });
}

export function createRowFields(problem: Problem, atSites: Moments, standardised: Float64Array): Field[] {
  const { space, data, siteOfRow, observed } = problem;
  const [mean, variance, noise] = [atSites.mean, atSites.variance, atSites.noise].map((values) =>
    pick(values, siteOfRow),
  );
  return [
    ...createFittedRowFields(space, data, { mean, variance, noise }),
    createNoiseField(problem, noise),
    {
      name: 'standardised_residual',
      label: 'Standardised residual',
      description:
        'The error in predicting each row from the others, in standard deviations. Few should pass ±3.',
      kind: 'residual',
      quantity: DIMENSIONLESS,
      values: standardised,
    },
    {
      name: 'replicates',
      label: 'Replicates at the site',
      description: 'How many rows share this row’s site.',
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      values: pick(observed.counts, siteOfRow),
    },
  ];
}

export function createSiteOverlay({ space, observed: { sites, counts } }: Problem): Overlay {
  const [x, y] = getRowViews(sites);
  return {
    label: 'Sites, by replicate count',
    mark: 'dots',
    nodes: toMapCoordinates(space, x, y),
    sizes: counts,
  };
}

/** Shows the mean during the homoscedastic fit, and then the noise. Neither needs a Cholesky factor. */
export function createInterim(problem: Problem, fitted: HetgpFit, locations: Targets): Interim {
  const batches = splitIntoBatches(standardiseInputs(problem.space, locations));
  const evaluateBatches = (
    predictValues: (fit: HetgpFit, sites: Matrix, batch: Matrix) => Float64Array,
  ): Float64Array =>
    concatenate(batches.map((batch) => predictValues(fitted, problem.observed.sites, batch)));
  if (fitted.likelihood.noiseSurface)
    return { fields: [createNoiseField(problem, evaluateBatches(predictNoise))], canStop: true };
  const mean = evaluateBatches(predictMean);
  const moments = { mean, variance: mean.map(() => 0), noise: evaluateBatches(predictNoise) };
  return { fields: createHetgpPrediction(problem, moments).fields, canStop: true };
}
