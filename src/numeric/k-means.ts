// k-means in any dimension. Points are the columns of a matrix (dimensions × n), and so are centres.
import { pick, getRowView, getRowViews, zeros, type Matrix } from './matrix';
import type { Random } from './random';
import { range, quickselect, sum } from './statistics';

export interface Clustering {
  /** The cluster of each point. A cluster may be empty. */
  labels: Int32Array;
  /** The mean of each cluster; NaN for an empty one. */
  centres: Matrix;
  /** True if the last step reassigned no point. */
  converged: boolean;
}

export interface KMeansOptions {
  maxSteps?: number;
  /** Awaited after each step, to report progress or to cancel by throwing. */
  afterStep?: (step: number) => Promise<void>;
}

/** The squared distance between column i of `a` and column j of `b`. */
function computeSquaredDistance(a: Matrix, i: number, b: Matrix, j: number): number {
  let square = 0;
  for (let k = 0; k < a.rows; k++) {
    const difference = a.data[k * a.columns + i] - b.data[k * b.columns + j];
    square += difference * difference;
  }
  return square;
}

/** The indices of each cluster's points, in ascending order. */
export function groupByLabel(labels: Int32Array, clusterCount: number): Int32Array[] {
  const sizes = new Int32Array(clusterCount);
  for (const label of labels) sizes[label]++;
  const members = Array.from(sizes, (size) => new Int32Array(size));
  for (let i = labels.length - 1; i >= 0; i--) members[labels[i]][--sizes[labels[i]]] = i;
  return members;
}

/**
 * Splits the points that `members` indexes into compact groups of nearly equal size, by recursive bisection of the
 * widest dimension.
 */
export function splitIntoBalancedGroups(
  points: Matrix,
  members: Int32Array,
  clusterCount: number,
): Int32Array[] {
  if (clusterCount <= 1) return [members];
  const coordinates = getRowViews(points).map((row) => pick(row, members));
  const widths = coordinates.map(range).map(([low, high]) => high - low);
  const firstHalfCount = clusterCount >> 1;
  const cut = Math.floor((members.length * firstHalfCount) / clusterCount);
  const order = members.slice();
  quickselect(coordinates[widths.indexOf(Math.max(...widths))], 0, order.length, cut, order);
  return [
    ...splitIntoBalancedGroups(points, order.subarray(0, cut), firstHalfCount),
    ...splitIntoBalancedGroups(points, order.subarray(cut), clusterCount - firstHalfCount),
  ];
}

/** Initial labels that give clusters of nearly equal size, in O(n log k). */
export function initialiseBalanced(points: Matrix, clusterCount: number): Int32Array {
  const labels = new Int32Array(points.columns);
  const all = labels.map((_, i) => i);
  splitIntoBalancedGroups(points, all, clusterCount).forEach((group, label) =>
    group.forEach((i) => (labels[i] = label)),
  );
  return labels;
}

/** Initial labels by k-means++ (Arthur and Vassilvitskii, 2007), which suits clusters of unequal size, in O(n k). */
export function initialiseKMeansPlusPlus(points: Matrix, clusterCount: number, random: Random): Int32Array {
  const labels = new Int32Array(points.columns);
  const squares = new Float64Array(points.columns).fill(Infinity);
  let seed = Math.floor(random.uniform() * points.columns);
  for (let label = 0; label < clusterCount; label++) {
    for (let i = 0; i < labels.length; i++) {
      const square = computeSquaredDistance(points, i, points, seed);
      if (square < squares[i]) [squares[i], labels[i]] = [square, label];
    }
    let remainingMass = random.uniform() * sum(squares);
    for (seed = 0; seed < labels.length - 1 && remainingMass > squares[seed]; seed++)
      remainingMass -= squares[seed];
  }
  return labels;
}

function computeCentres(points: Matrix, members: Int32Array[]): Matrix {
  const centres = zeros(points.rows, members.length);
  getRowViews(points).forEach((row, k) =>
    getRowView(centres, k).set(members.map((group) => sum(pick(row, group)) / group.length)),
  );
  return centres;
}

/** The other centres within `maxSquaredDistance` of the centre of `cluster`, nearest first. */
function findNearbyCentres(
  centres: Matrix,
  cluster: number,
  maxSquaredDistance: number,
): { label: number; square: number }[] {
  const nearby = [];
  for (let label = 0; label < centres.columns; label++) {
    const square = computeSquaredDistance(centres, cluster, centres, label);
    if (square < maxSquaredDistance && label !== cluster) nearby.push({ label, square });
  }
  return nearby.sort((a, b) => a.square - b.square);
}

/**
 * Assigns each point of `cluster` to its nearest centre, and returns the number that moved. By the triangle inequality,
 * a centre cannot be nearer if it is more than twice as far from the current centre as the point is (Phillips, 2002).
 */
function reassignPoints(
  points: Matrix,
  centres: Matrix,
  cluster: number,
  group: Int32Array,
  labels: Int32Array,
): number {
  const squares = new Float64Array(group.length).map((_, i) =>
    computeSquaredDistance(points, group[i], centres, cluster),
  );
  const candidates = findNearbyCentres(centres, cluster, 4 * range(squares)[1]);
  let movedCount = 0;
  for (let i = 0; i < group.length; i++) {
    let minSquare = squares[i];
    for (let j = 0; j < candidates.length && candidates[j].square < 4 * squares[i]; j++) {
      const square = computeSquaredDistance(points, group[i], centres, candidates[j].label);
      if (square >= minSquare) continue;
      minSquare = square;
      labels[group[i]] = candidates[j].label;
    }
    if (minSquare < squares[i]) movedCount++;
  }
  return movedCount;
}

/** Lloyd's algorithm, from the labels of `initialiseBalanced`, `initialiseKMeansPlusPlus` or a previous clustering. */
export async function kMeans(
  points: Matrix,
  initialLabels: Int32Array,
  clusterCount: number,
  { maxSteps = 100, afterStep }: KMeansOptions = {},
): Promise<Clustering> {
  const labels = initialLabels.slice();
  let converged = false;
  for (let step = 0; ; step++) {
    const members = groupByLabel(labels, clusterCount);
    const centres = computeCentres(points, members);
    if (converged || step === maxSteps) return { labels, centres, converged };
    const movedCounts = members.map((group, cluster) =>
      reassignPoints(points, centres, cluster, group, labels),
    );
    converged = movedCounts.every((movedCount) => movedCount === 0);
    await afterStep?.(step);
  }
}
