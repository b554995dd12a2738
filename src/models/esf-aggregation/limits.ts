// How large the sub-models may be. Each keeps the covariance of its unknowns.
import { ModelLimitError } from '../../base/errors';
import { formatCount, formatNumber } from '../../base/format';
import type { DataSize } from '../contract';
import { isVarying, type Plan } from './plan';

const MAX_UNKNOWNS = 4000;
const MAX_COVARIANCE_BYTES = 8e8;
/** Eigenvectors per site of a cluster, at the default overlap, for evenly spread sites. Clumped sites give fewer. */
const EIGENVECTORS_PER_SITE = { typical: 0.33, max: 0.42 };

/** The size of the sub-models’ covariance matrices, as packed lower triangles of f64. */
function computeCovarianceBytes(unknowns: number[]): number {
  return unknowns.reduce((total, count) => total + (8 * count * (count + 1)) / 2, 0);
}

export function countUnknowns({ terms }: Plan, eigenvectorCount: number): number {
  return terms.length + terms.filter(isVarying).length * eigenvectorCount;
}

/** `counts` holds each sub-model's number of eigenvectors. */
export function isTooLarge(plan: Plan, counts: number[]): boolean {
  const unknowns = counts.map((count) => countUnknowns(plan, count));
  return Math.max(0, ...unknowns) > MAX_UNKNOWNS || computeCovarianceBytes(unknowns) > MAX_COVARIANCE_BYTES;
}

/** With `isLowerBound`, `counts` holds lower bounds of the sub-models' numbers of eigenvectors. */
export function checkSize(plan: Plan, counts: number[], isLowerBound = false): void {
  if (!isTooLarge(plan, counts)) return;
  const unknowns = counts.map((count) => countUnknowns(plan, count));
  const [max, over] = [Math.max(...unknowns), isLowerBound ? 'over ' : ''];
  const cause =
    max > MAX_UNKNOWNS
      ? `a sub-model would have ${over}${formatCount(max, 'unknown')}, and the limit is ${formatNumber(MAX_UNKNOWNS)}`
      : `the sub-models would take ${over}${formatNumber(computeCovarianceBytes(unknowns) / 1e6, 1)} MB, and the limit is ${MAX_COVARIANCE_BYTES / 1e6}`;
  throw new ModelLimitError(
    `With ${formatCount(plan.terms.filter(isVarying).length, 'varying effect')}, ${cause}. Make some effects global ` +
      '(tau.COLUMN=global), or decrease size and vectors.',
  );
}

/** A conservative estimate, for a fit in which every coefficient varies. */
export function isWithinLimits({ sites, predictors }: DataSize, size: number, vectors: number): boolean {
  const estimateUnknowns = (eigenvectorCount: number): number =>
    (1 + predictors) * (1 + Math.min(eigenvectorCount, sites));
  const global = estimateUnknowns(vectors);
  const [typical, max] = [EIGENVECTORS_PER_SITE.typical, EIGENVECTORS_PER_SITE.max].map((fraction) =>
    estimateUnknowns(Math.round(fraction * size)),
  );
  const locals = Array<number>(Math.ceil(sites / size)).fill(typical);
  return (
    Math.max(global, max) <= MAX_UNKNOWNS &&
    computeCovarianceBytes([global, ...locals]) <= MAX_COVARIANCE_BYTES
  );
}
