// What a model needs from the common checks, and which fields it gives, where that differs from the other models.
import { findRole } from '../src/models/contract';
import { MODELS } from '../src/models/registry';
import { Random } from '../src/numeric/random';
import { simulate } from './analyse.js';

export const SPATIAL_MODELS = MODELS.filter((model) => !findRole(model, 'time')?.required);
export const TEMPORAL_MODELS = MODELS.filter((model) => findRole(model, 'time'));

export const SHARES = ['crops', 'woods', 'towns'];

/** Adds three shares of 100, whose effects change sign halfway across. */
export function simulateWithShares(rowCount, seed = 1) {
  const [table, random] = [simulate(rowCount, seed), new Random(seed, 1)];
  const sizes = table.x.map(() => SHARES.map(() => random.gamma(2)));
  const [crops, woods, towns] = SHARES.map((_, j) =>
    sizes.map((parts) => (100 * parts[j]) / (parts[0] + parts[1] + parts[2])),
  );
  const value = table.value.map(
    (base, i) => base + (table.x[i] < 500 ? 3 : -3) * Math.log(crops[i] / woods[i]),
  );
  return { ...table, crops, woods, towns, value };
}

const REQUIREMENTS = {
  rscc: { spreads: [] },
  sparrow: { spreads: ['sd_obs'] },
  'clustered-compositional': { simulate: simulateWithShares, shares: SHARES },
};

export const getTestRequirements = (id) => ({
  simulate,
  shares: [],
  spreads: ['sd', 'sd_obs'],
  ...REQUIREMENTS[id],
});
