// Q(p) over the experts, and Q(q) over each one's clusters.
import { digamma, logGamma } from '../../numeric/special';

interface Part {
  concentration: number;
}

const sumConcentrations = (parts: Part[]): number =>
  parts.reduce((total, { concentration }) => total + concentration, 0);

/** ⟨log p⟩ */
export function computeExpectedLogs(parts: Part[]): number[] {
  const digammaOfTotal = digamma(sumConcentrations(parts));
  return parts.map(({ concentration }) => digamma(concentration) - digammaOfTotal);
}

/** log ⟨p⟩ */
export function computeLogMeans(parts: Part[]): number[] {
  const total = sumConcentrations(parts);
  return parts.map(({ concentration }) => Math.log(concentration / total));
}

/** Σ count · ⟨log p⟩, less the divergence from a prior with the concentration `prior` on every part. */
export function computeDirichletBound(parts: Part[], counts: number[], prior: number): number {
  const logs = computeExpectedLogs(parts);
  return parts.reduce(
    (total, { concentration }, i) =>
      total + (counts[i] + prior - concentration) * logs[i] + logGamma(concentration) - logGamma(prior),
    logGamma(prior * parts.length) - logGamma(sumConcentrations(parts)),
  );
}
