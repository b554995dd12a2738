// From the linear predictor η to the response.
import type { DistributionFamily } from '../../numeric/predictive';
import type { Targets } from '../contract';
import { FAMILIES } from '../shared/families';
import { computeResponseMoments, type Gaussians, type Moments } from '../shared/gp/distribution';
import { getDispersion } from './conditional';
import { QUADRATURE } from './correction';
import { computeExpectation, type Fitted } from './posterior';
import type { Setup } from './setup';

export function computeNoiseVariance({ setup, posterior }: Fitted): number {
  return computeExpectation(posterior, (theta) => (getDispersion(theta) * setup.scale.sd) ** 2);
}

export function getDistribution({ observations: { family }, problem, data }: Setup): DistributionFamily {
  if (family === 'gaussian') return problem.isLog ? 'lognormal' : 'normal';
  if (family === 'gamma') return 'lognormal';
  return family === 'binomial' && !data.offset ? 'binary' : 'count';
}

/** The surface, which is the expected response, from η in the user's units. */
export function createResponseFunction(
  fitted: Fitted,
  { offset }: Targets,
): (eta: number, index: number) => number {
  const { observations, problem } = fitted.setup;
  const halfNoise = problem.isLog ? computeNoiseVariance(fitted) / 2 : 0;
  const { mean } = FAMILIES[observations.family];
  return (eta, index) =>
    problem.isLog ? Math.exp(eta + halfNoise) : (offset?.values[index] ?? 1) * mean(eta, 1);
}

export function integrateResponseMoments(fitted: Fitted, targets: Targets, eta: Gaussians): Moments {
  const {
    observations: { family },
    problem,
  } = fitted.setup;
  if (family === 'gaussian') return computeResponseMoments(eta, computeNoiseVariance(fitted), problem.isLog);
  const likelihood = FAMILIES[family];
  // Each variance is linear in the shape's inverse.
  const shape = 1 / computeExpectation(fitted.posterior, (theta) => 1 / getDispersion(theta));
  const [mean, sd, sdObserved] = [0, 1, 2].map(() => eta.mean.map(() => 0));
  const { scores, weights } = QUADRATURE;
  eta.mean.forEach((centre, i) => {
    const size = targets.offset?.values[i] ?? 1;
    let [squares, noise] = [0, 0];
    for (let k = 0; k < scores.length; k++) {
      const value = size * likelihood.mean(centre + Math.sqrt(eta.variance[i]) * scores[k], 1);
      mean[i] += weights[k] * value;
      squares += weights[k] * value * value;
      noise += weights[k] * likelihood.variance(value, size, shape);
    }
    sd[i] = Math.sqrt(Math.max(0, squares - mean[i] ** 2));
    sdObserved[i] = Math.sqrt(sd[i] ** 2 + noise);
  });
  return { mean, sd, sdObserved };
}
