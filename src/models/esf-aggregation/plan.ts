// The settings, as the choices that decide a fit.
import { GLOBAL, getTermSettings, getFixedValue } from '../parameters';
import type { EsfSettings, Variant } from './parameters';

/** How one term's coefficient may vary. What is undefined is fitted in each sub-model. */
export interface TermPlan {
  tau?: number;
  exponent?: number;
  /** One value serves the whole map (Eq. 21). Then τ is 0. */
  isPooled: boolean;
}

export interface Plan {
  variant: Variant;
  size: number;
  overlap: number;
  vectors: number;
  skipsGaps: boolean;
  terms: TermPlan[];
}

export const POOLED: TermPlan = { tau: 0, isPooled: true };

export function isVarying({ tau }: TermPlan): boolean {
  return tau !== 0;
}

function createTermPlans(settings: EsfSettings, names: string[]): TermPlan[] {
  const [taus, exponents] = ['tau', 'exponent'].map((name) => getTermSettings(settings, name, names));
  return names.map((_, term) => {
    if (taus[term] !== GLOBAL && exponents[term] !== GLOBAL)
      return { tau: getFixedValue(taus[term]), exponent: getFixedValue(exponents[term]), isPooled: false };
    // Each sub-model keeps its own level: Eq. 21 is for predictors.
    return term === 0 ? { tau: 0, isPooled: false } : POOLED;
  });
}

/** An automatic size is NaN until it has been chosen. */
export function createPlan(settings: EsfSettings, names: string[]): Plan {
  return {
    variant: settings.variant,
    size: Math.round(getFixedValue(settings.size) ?? NaN),
    overlap: settings.overlap,
    vectors: Math.round(settings.vectors),
    skipsGaps: settings.skip_gaps,
    terms: createTermPlans(settings, names),
  };
}
