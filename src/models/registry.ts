import { InputError } from '../base/errors';
import { formatList, quote } from '../base/format';
import type { Model } from './contract';
import * as declared from './declared';

/** The order in which they are offered and recommended. A model that is not named here comes after these. */
const PREFERRED = [
  'kriging',
  'inla-spde',
  'kryging',
  'grbcm',
  'dpp-nystrom',
  'doubly-stochastic-gp',
  'hetgp',
  'mixture-of-gp-experts',
  'prospar-gp',
  'local-gaussian-regression',
  'kernel-shaping',
  'imle',
  'sparrow',
  'gwr',
  'mgwr',
  'bayesian-svc',
  'esf-aggregation',
  'gsvcm',
  'rscc',
  'clustered-compositional',
  'hierarchical-vecchia-smoother',
  'multi-resolution-filter',
  'grid-spectral-mixture',
  'basis-graphical-lasso',
];

function getRank({ id }: Model): number {
  return PREFERRED.includes(id) ? PREFERRED.indexOf(id) : PREFERRED.length;
}

export const MODELS: Model[] = Object.values(declared).sort((a, b) => getRank(a) - getRank(b));

export function findModel(id: string): Model {
  const model = MODELS.find((candidate) => candidate.id === id);
  if (model) return model;
  throw new InputError(
    `There is no model ${quote(id)}. Choose among ${formatList(
      MODELS.map((model) => model.id),
      30,
    )}.`,
  );
}
