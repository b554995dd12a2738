// Which ways of holding out rows a model can be scored by.
import { InputError } from '../../base/errors';
import { findRole, type Model } from '../../models/contract';
import type { Holdout } from '../recipe/recipe';

type Scheme = Holdout['scheme'];

export const SCHEMES_IN_TIME: Scheme[] = ['outages', 'forecasts'];

function findSchemeProblem(scheme: Scheme, { title, capabilities }: Model): string | undefined {
  const { sitesOnly, replicates } = capabilities;
  if (replicates && scheme === 'forecasts') return `${title} makes no forecasts. Hold out outages.`;
  if (!sitesOnly || scheme === 'table' || SCHEMES_IN_TIME.includes(scheme)) return undefined;
  return `${title} says nothing of a site that it has not seen. Hold out outages${replicates ? '' : ' or forecasts'}.`;
}

export function checkScheme({ scheme }: Holdout, model: Model): void {
  const problem = findSchemeProblem(scheme, model);
  if (problem) throw new InputError(problem);
}

/** Returns `holdout` or, if its scheme does not suit the model, one with a scheme that does. */
export function adaptHoldout(model: Model, holdout: Holdout): Holdout {
  if (!findRole(model, 'time') && SCHEMES_IN_TIME.includes(holdout.scheme))
    return { ...holdout, scheme: 'random' };
  if (!findSchemeProblem(holdout.scheme, model)) return holdout;
  return { ...holdout, scheme: model.capabilities.replicates ? 'outages' : 'forecasts' };
}
