// The Gibbs sampler of Algorithm 1 (Meng et al., 2024), with Proposition 4 corrected.
import type { Adjacency } from '../../geo/adjacency';
import { dot, getRowView, type Matrix } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import { NormalSums } from './conjugate';
import { computeLogPartitionWeight, createSingletonDensities, type Prior } from './prior';

export interface Regression {
  response: Float64Array;
  /** X1 and X2, each rows × columns. */
  contrasts: Matrix;
  others: Matrix;
  /** The last column of X2 is all ones. */
  hasIntercept?: boolean;
  graph: Adjacency;
}

/** One state of the chain. The labels count from 0, and none is unused. */
export interface Draw {
  labels: Uint16Array;
  /** β and σ² of each cluster. */
  coefficients: Float64Array[];
  variances: number[];
  /** η */
  shared: Float64Array;
}

interface Cluster {
  size: number;
  coefficients: Float64Array;
  variance: number;
  /** ln of the normal density's peak. */
  logPeak: number;
  sums: NormalSums;
}

/** A choice this far below the best, in logs, is rarer than the random numbers can tell from never. */
const NEGLIGIBLE = -25;

function dotRow({ columns, data }: Matrix, row: number, coefficients: Float64Array): number {
  let total = 0;
  for (let j = 0; j < columns; j++) total += data[row * columns + j] * coefficients[j];
  return total;
}

function setVariance(cluster: Cluster, variance: number): void {
  cluster.variance = variance;
  cluster.logPeak = -Math.log(2 * Math.PI * variance) / 2;
}

export class Sampler {
  readonly labels: Uint16Array;
  readonly shared: Float64Array;
  readonly clusters: Cluster[];
  /** e = y − X2 η */
  private readonly errors: Float64Array;
  private readonly sharedSums: NormalSums;
  private readonly singletonDensity: (row: number, error: number) => number;
  /** ln (size + γ) by size, and ln (γ V_n(t + 1) / V_n(t)) by t as it is needed. */
  private readonly logSizes: Float64Array;
  private readonly logNewClusterWeights: number[] = [];
  private readonly weights: Float64Array;

  constructor(
    private readonly regression: Regression,
    private readonly prior: Prior,
    private readonly random: Random,
    start: Draw,
  ) {
    const { response, contrasts, others } = regression;
    this.labels = start.labels.slice();
    this.shared = start.shared.slice();
    this.clusters = start.coefficients.map((coefficients, c) =>
      this.createCluster(coefficients.slice(), start.variances[c]),
    );
    for (const label of this.labels) this.clusters[label].size++;
    this.errors = response.map((value, row) => value - dotRow(others, row, this.shared));
    this.sharedSums = new NormalSums(others.columns);
    this.singletonDensity = createSingletonDensities(
      prior,
      response.map(
        (_, row) =>
          1 + prior.coefficientVariance * dot(getRowView(contrasts, row), getRowView(contrasts, row)),
      ),
    );
    this.logSizes = response.map((_, size) => Math.log(size + prior.concentration));
    this.weights = new Float64Array(response.length + 1);
  }

  sweep(smoothing: number): void {
    for (let row = 0; row < this.labels.length; row++) this.drawLabel(row, smoothing);
    this.drawClusters();
    this.drawShared();
  }

  getDraw(): Draw {
    return {
      labels: this.labels.slice(),
      coefficients: this.clusters.map(({ coefficients }) => coefficients.slice()),
      variances: this.clusters.map(({ variance }) => variance),
      shared: this.shared.slice(),
    };
  }

  logLikelihood(row: number, { coefficients, variance, logPeak } = this.clusters[this.labels[row]]): number {
    const residual = this.errors[row] - dotRow(this.regression.contrasts, row, coefficients);
    return logPeak - (residual * residual) / (2 * variance);
  }

  /** Proposition 3. */
  drawClusters(): void {
    const { clusters, labels, errors } = this;
    const design = this.regression.contrasts.data;
    for (const { sums } of clusters) sums.reset(this.prior.coefficientVariance);
    for (let row = 0; row < labels.length; row++) clusters[labels[row]].sums.add(design, row, errors[row], 1);
    for (const cluster of clusters) this.drawVariance(cluster);
    if (this.regression.hasIntercept) this.drawIntercept();
    for (const cluster of clusters) this.drawCoefficients(cluster);
  }

  /** Log shares lie far from zero, so β and the intercept would each hold the other still. Here β is integrated out. */
  private drawIntercept(): void {
    const { clusters, errors, shared, prior } = this;
    let precision = 1 / prior.sharedVariance;
    let moment = -shared[shared.length - 1] * precision;
    for (const { sums, variance } of clusters) {
      const evidence = sums.getInterceptEvidence();
      precision += evidence.precision / variance;
      moment += evidence.moment / variance;
    }
    const change = moment / precision + this.random.normal() / Math.sqrt(precision);
    shared[shared.length - 1] += change;
    for (const { sums } of clusters) sums.shiftResponse(change);
    for (let row = 0; row < errors.length; row++) errors[row] -= change;
  }

  /** Proposition 4: each row weighs by the precision of its cluster. */
  drawShared(): void {
    const { clusters, labels, errors, sharedSums, shared } = this;
    const { response, contrasts, others } = this.regression;
    if (others.columns === 0) return;
    sharedSums.reset(this.prior.sharedVariance);
    for (let row = 0; row < labels.length; row++) {
      const { coefficients, variance } = clusters[labels[row]];
      sharedSums.add(others.data, row, response[row] - dotRow(contrasts, row, coefficients), 1 / variance);
    }
    sharedSums.factor();
    sharedSums.draw(1, this.random, shared);
    for (let row = 0; row < labels.length; row++) errors[row] = response[row] - dotRow(others, row, shared);
  }

  /** Proposition 2. */
  private drawLabel(row: number, smoothing: number): void {
    const { clusters, labels, weights } = this;
    const { starts, targets } = this.regression.graph;
    if (--clusters[labels[row]].size === 0) this.removeCluster(labels[row]);
    const count = clusters.length;
    for (let c = 0; c < count; c++)
      weights[c] = this.logSizes[clusters[c].size] + this.logLikelihood(row, clusters[c]);
    if (smoothing > 0)
      for (let link = starts[row]; link < starts[row + 1]; link++)
        weights[labels[targets[link]]] += smoothing;
    weights[count] = this.getLogNewClusterWeight(count) + this.singletonDensity(row, this.errors[row]);

    const label = this.drawCategory(count + 1);
    labels[row] = label;
    if (label === count) this.openCluster(row);
    else clusters[label].size++;
  }

  /** One of the first `count` choices, whose weights are given in logs. */
  private drawCategory(count: number): number {
    const { weights } = this;
    let largest = weights[0];
    for (let c = 1; c < count; c++) if (weights[c] > largest) largest = weights[c];
    let total = 0;
    for (let c = 0; c < count; c++) {
      const gap = weights[c] - largest;
      if (gap > NEGLIGIBLE) total += gap === 0 ? 1 : Math.exp(gap);
      weights[c] = total;
    }
    const threshold = total * this.random.uniform();
    let chosen = 0;
    while (weights[chosen] < threshold) chosen++;
    return chosen;
  }

  private getLogNewClusterWeight(count: number): number {
    const { labels, prior } = this;
    return (this.logNewClusterWeights[count] ??=
      Math.log(prior.concentration) +
      computeLogPartitionWeight(labels.length, count + 1, prior) -
      computeLogPartitionWeight(labels.length, count, prior));
  }

  /** The last cluster takes its label. */
  private removeCluster(label: number): void {
    const { clusters, labels } = this;
    const last = clusters.pop()!;
    if (label === clusters.length) return;
    clusters[label] = last;
    for (let row = 0; row < labels.length; row++) if (labels[row] === clusters.length) labels[row] = label;
  }

  private openCluster(row: number): void {
    const { contrasts } = this.regression;
    const cluster = this.createCluster(new Float64Array(contrasts.columns), 1);
    cluster.size = 1;
    cluster.sums.reset(this.prior.coefficientVariance);
    cluster.sums.add(contrasts.data, row, this.errors[row], 1);
    this.drawVariance(cluster);
    this.drawCoefficients(cluster);
    this.clusters.push(cluster);
  }

  private createCluster(coefficients: Float64Array, variance: number): Cluster {
    const cluster = {
      size: 0,
      coefficients,
      variance,
      logPeak: NaN,
      sums: new NormalSums(coefficients.length),
    };
    setVariance(cluster, variance);
    return cluster;
  }

  /** σ² ~ IG(a*, b*), which ends the cluster's sums. */
  private drawVariance(cluster: Cluster): void {
    const { prior, random } = this;
    const scale = prior.noiseScale + cluster.sums.factor() / 2;
    setVariance(cluster, scale / random.gamma(prior.noiseShape + cluster.size / 2));
  }

  /** β ~ N(τ*, σ² Σ*). */
  private drawCoefficients({ sums, variance, coefficients }: Cluster): void {
    sums.draw(Math.sqrt(variance), this.random, coefficients);
  }
}
