// The coefficients in the file's units: draw by draw, row by row, and cluster by cluster.
import { groupByLabel } from '../../numeric/k-means';
import { mean, quantile, sortFinite } from '../../numeric/statistics';
import { findModalLabel, type Posterior } from './posterior';
import { createUnitConverter, type Problem } from './problem';

/** For each cluster of a draw, the coefficient of each term and the variance of the noise. */
export interface Effects {
  labels: Uint16Array;
  coefficients: Float64Array[];
  variances: number[];
}

/** Means over the draws, at each row, of a coefficient, its square and whether it is positive. */
export type Moments = Record<'first' | 'second' | 'positive', Float64Array>;

export interface Summary {
  dahl: number;
  mean: number;
  /** The 95% credible interval. */
  low: number;
  high: number;
}

export interface ClusterSummary {
  rows: Int32Array;
  terms: Summary[];
  noise: Summary;
}

export function convertDraws(problem: Problem, { draws }: Posterior): Effects[] {
  const convert = createUnitConverter(problem);
  return draws.map(({ labels, coefficients, variances, shared }) => ({
    labels,
    coefficients: coefficients.map((clusterCoefficients) => convert(clusterCoefficients, shared)),
    variances: variances.map((variance) => variance * problem.responseScale.sd ** 2),
  }));
}

/** `getValues` gives a value for each cluster of a draw. */
export function computeMoments(draws: Effects[], getValues: (draw: Effects) => number[]): Moments {
  const [first, second, positive] = [0, 1, 2].map(() => new Float64Array(draws[0].labels.length));
  for (const draw of draws) {
    const [values, { labels }] = [getValues(draw), draw];
    for (let row = 0; row < labels.length; row++) {
      const value = values[labels[row]];
      first[row] += value;
      second[row] += value * value;
      if (value > 0) positive[row]++;
    }
  }
  const toMeans = (sums: Float64Array): Float64Array => sums.map((total) => total / draws.length);
  return { first: toMeans(first), second: toMeans(second), positive: toMeans(positive) };
}

/** Each of Dahl's clusters is followed through the draws as the cluster that holds most of its rows. */
export function summariseClusters(
  effects: Effects[],
  { draws, dahl, clusters, order }: Posterior,
): ClusterSummary[] {
  const [, ...members] = groupByLabel(Int32Array.from(clusters), order.length + 1);
  return members.map((rows) => {
    const labels = draws.map((draw) => findModalLabel(draw, rows));
    const summarise = (getValue: (draw: Effects, label: number) => number): Summary => {
      const values = Float64Array.from(effects, (draw, i) => getValue(draw, labels[i]));
      const sorted = sortFinite(values);
      return {
        dahl: values[dahl],
        mean: mean(values),
        low: quantile(sorted, 0.025),
        high: quantile(sorted, 0.975),
      };
    };
    return {
      rows,
      terms: Array.from(effects[0].coefficients[0], (_, term) =>
        summarise(({ coefficients }, label) => coefficients[label][term]),
      ),
      noise: summarise(({ variances }, label) => Math.sqrt(variances[label])),
    };
  });
}
