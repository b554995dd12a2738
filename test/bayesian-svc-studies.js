// The two analyses of Finley and Banerjee (2020, §3), with their priors and proposals.
import { readColumns, SHARED_DATA } from './analyse.js';

const JOINT = { sampler: 'joint', noise_scale: 1, variance_scale: 1 };

export function createSimulationStudy(parameters) {
  const { sx, sy, y, ...rest } = readColumns(`${SHARED_DATA}/bayesian-svc/svc-synthetic.csv`);
  const paper = { form: 'coregionalised', shortest: 0.3, longest: 3, step_variance: 0.01, step_noise: 0.01 };
  const options = {
    model: 'bayesian-svc',
    predictors: ['a', 'b'],
    parameters: { ...JOINT, ...paper, ...parameters },
  };
  return [{ x: sx, y: sy, value: y, ...rest }, options];
}

export function createPm10Study(parameters) {
  const {
    x_km: x,
    y_km: y,
    pm10_obs: value,
    pm10_ctm: ctm,
  } = readColumns(`${SHARED_DATA}/bayesian-svc/pm10.csv`);
  return [
    { x, y, value, ctm },
    { model: 'bayesian-svc', predictors: ['ctm'], parameters: { ...JOINT, ...parameters } },
  ];
}

/** The median, lower and upper bound in a row of one of the result's tables. */
export function getInterval({ result }, table, label) {
  return result.tables
    .find(({ name }) => name === table)
    .rows.find(([first]) => first.startsWith(label))
    .slice(1, 4);
}
