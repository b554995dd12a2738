// The parts of a write-up that models of different families share.
import type { DescribedFit } from '../contract';

const FAMILIES: Record<string, string> = {
  poisson: 'Poisson, with a log link',
  'negative-binomial': 'negative binomial, with a log link',
  binomial: 'binomial, with a logit link',
  logistic: 'binary, with a logit link',
  gamma: 'gamma, with a log link',
};

const GRAPHS: Record<string, string> = {
  nearest: 'joined each observation to its nearest neighbours',
  radius: 'joined observations within a fixed radius',
  delaunay: 'was the Delaunay triangulation',
  borders: 'joined areas that share a border',
};

export function describeFamily({ parameters }: DescribedFit): string {
  return `The response distribution was ${FAMILIES[String(parameters.family)] ?? 'Gaussian'}.`;
}

export function describeGraph({ parameters }: DescribedFit): string | false {
  const graph = GRAPHS[String(parameters.graph)];
  return graph !== undefined && `The neighbour graph ${graph}.`;
}
