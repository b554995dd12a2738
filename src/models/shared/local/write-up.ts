// The parts of a write-up that GWR and MGWR share.
import type { DescribedFit } from '../../contract';

export function describeKernel({ parameters: { adaptive, kernel } }: DescribedFit): string {
  return `The kernel was ${adaptive ? 'adaptive' : 'fixed'} and ${kernel === 'gaussian' ? 'Gaussian' : kernel}.`;
}

export function describeCriterion({ parameters }: DescribedFit): string {
  return `by minimising the ${parameters.criterion === 'cv' ? 'leave-one-out cross-validation error' : 'corrected Akaike information criterion (AICc)'}`;
}

export function describeTests({ parameters: { alpha } }: DescribedFit): string {
  return `Local coefficients were tested at the ${alpha} level, adjusted for multiple testing by the effective number of parameters.`;
}
