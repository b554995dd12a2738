// What prose calls a model's parameters, in captions and reports alike.
import type { Model } from '../../models/contract';

/** For parameters that several models share, by their labels. A model's own terms come first. */
const TERMS: Record<string, string | null> = {
  Covariance: 'covariance function',
  Estimation: 'method of estimation',
  Adaptive: 'adaptive bandwidth',
  Standardise: 'standardisation',
  'Standardise predictors': 'standardisation of the predictors',
  Neighbours: 'neighbour graph',
  'Nearest neighbours': 'number of nearest neighbours',
  'Interpolation neighbours': 'number of rows averaged at a new location',
  'Grid: west edge': 'west edge of the grid',
  'Grid: north edge': 'north edge of the grid',
  'Grid: columns': 'number of grid columns',
  'Grid: rows': 'number of grid rows',
  'Levels to draw': null,
};

/** Leaves the capitals of abbreviations and of people's names. */
export function toSentenceCase(label: string): string {
  const isProper =
    /^(.[^\s]*[A-Z]|Gauss|Matérn|Poisson|Gamma|Gibbs|Newton|Welch|Garcia|Dahl|Delaunay|Mahal|Nyström|Cp|Vecchia)/;
  return isProper.test(label) ? label : label.charAt(0).toLowerCase() + label.slice(1);
}

/** The parameter's name in prose, to follow "the". Null for a parameter that only selects what is shown. */
export function getParameterTerm({ writeUp }: Model, name: string, label: string): string | null {
  const term = [writeUp?.terms?.[name], TERMS[label]].find((candidate) => candidate !== undefined);
  return term === undefined ? toSentenceCase(label) : term;
}
