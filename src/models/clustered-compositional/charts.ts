import { addScaled } from '../../numeric/matrix';
import { histogram, mean, range } from '../../numeric/statistics';
import type { Chart, Series } from '../result';
import { computeLpml } from './chain';
import type { ClusterSummary, Summary } from './effects';
import { closeComposition } from './log-contrast';
import { computeCoclusteringProbability, listEvenIndices, type Posterior } from './posterior';
import { convertLpml, type Problem } from './problem';
import type { Run } from './runs';

const MAX_CHARTED_CLUSTERS = 8;
const MAX_HEAT_MAP_ROWS = 54;
const MAX_DOTS = 1500;
const TRIANGLE_HEIGHT = Math.sqrt(3) / 2;

/** With more than three shares, the two largest stand alone and the rest are merged. */
function selectCorners({ parts }: Problem): { name: string; shares: Float64Array }[] {
  const all = closeComposition(parts).map((shares, j) => ({ name: parts[j].name, shares }));
  if (all.length === 3) return all;
  const [first, second, ...rest] = all.sort((a, b) => mean(b.shares) - mean(a.shares));
  const shares = rest.reduce<Float64Array>(
    (total, part) => addScaled(total, 1, part.shares),
    first.shares.map(() => 0),
  );
  return [first, second, { name: `${rest.length} others`, shares }];
}

function createTernaryChart(problem: Problem, clusters: ClusterSummary[]): Chart {
  const [left, right, top] = selectCorners(problem);
  const stride = Math.ceil(left.shares.length / MAX_DOTS);
  const dots = clusters.map(({ rows: all }, i): Series => {
    const rows = [...all].filter((_, index) => index % stride === 0);
    return {
      label: i < MAX_CHARTED_CLUSTERS ? `Cluster ${i + 1}` : '',
      mark: 'dots',
      cluster: i + 1,
      radius: 2.2,
      x: rows.map((row) => right.shares[row] + top.shares[row] / 2),
      y: rows.map((row) => TRIANGLE_HEIGHT * top.shares[row]),
    };
  });
  const texts = [left.name, right.name, top.name];
  return {
    name: 'ternary',
    title: 'Ternary diagram of the shares',
    x: { label: '' },
    y: { label: '' },
    isDiagram: true,
    series: [
      { label: '', mark: 'line', x: [0, 1, 0.5, 0], y: [0, 0, TRIANGLE_HEIGHT, 0] },
      { label: '', mark: 'text', x: [0, 1, 0.5], y: [-0.08, -0.08, TRIANGLE_HEIGHT + 0.08], texts },
      ...dots,
    ],
  };
}

function createIntervalSeries(summaries: Summary[], style: Pick<Series, 'label' | 'cluster'>): Series[] {
  return [
    ...summaries.map(({ low, high }, j): Series => ({ ...style, mark: 'line', x: [low, high], y: [j, j] })),
    { ...style, mark: 'dots', x: summaries.map(({ mean: centre }) => centre), y: [...summaries.keys()] },
  ];
}

function createEffectCharts({ parts, others }: Problem, clusters: ClusterSummary[]): Chart[] {
  const x = { label: 'Coefficient, with its 95% interval' };
  const ofShares = {
    name: 'share_effects',
    title: 'Effects of the shares',
    x,
    y: { label: '', names: parts.map(({ name }) => name) },
    series: clusters
      .slice(0, MAX_CHARTED_CLUSTERS)
      .flatMap(({ terms }, i) =>
        createIntervalSeries(terms.slice(0, parts.length), { label: `Cluster ${i + 1}`, cluster: i + 1 }),
      ),
  };
  const ofOthers = {
    name: 'shared_effects',
    title: 'Effects of the other predictors',
    x,
    y: { label: '', names: others.map(({ name }) => name) },
    series: createIntervalSeries(clusters[0].terms.slice(parts.length, parts.length + others.length), {
      label: '',
    }),
  };
  return others.length > 0 ? [ofShares, ofOthers] : [ofShares];
}

function createLpmlChart(problem: Problem, runs: Run[], chosen: Run): Chart {
  const [x, y] = [
    runs.map(({ smoothing }) => smoothing),
    runs.map(({ chains }) => convertLpml(problem, computeLpml(chains))),
  ];
  return {
    name: 'lpml',
    title: 'LPML by MRF smoothing λ',
    x: { label: 'MRF smoothing λ' },
    y: { label: 'LPML' },
    series: [
      { label: '', mark: 'line', x, y },
      { label: '', mark: 'dots', x, y, picks: x.map((smoothing) => ({ pull: smoothing })) },
    ],
    marker: { x: chosen.smoothing, y: y[runs.indexOf(chosen)], label: 'Chosen' },
  };
}

function createCountChart({ draws }: Posterior): Chart {
  const counts = Float64Array.from(draws, ({ variances }) => variances.length);
  const binCount = range(counts)[1] + 1;
  const bins = histogram(counts, binCount, [0.5, binCount + 0.5]);
  return {
    name: 'cluster_count',
    title: 'Posterior number of clusters',
    x: { label: 'Clusters' },
    y: { label: 'Posterior probability', fromZero: true },
    series: [{ label: '', mark: 'bars', x: bins.edges, y: bins.counts.map((count) => count / draws.length) }],
  };
}

function createHeatMap(label: string, size: number, valueAt: (i: number, j: number) => number): Series {
  const cells = Array.from({ length: size * size }, (_, cell) => [cell % size, Math.floor(cell / size)]);
  const [x, y] = [0, 1].map((axis) => cells.map((cell) => cell[axis] + 1));
  return { label, mark: 'cells', x, y, values: cells.map(([i, j]) => valueAt(i, j)) };
}

function createCoclusteringChart({ draws }: Posterior, clusters: ClusterSummary[]): Chart {
  const sorted = clusters.flatMap(({ rows }) => [...rows]);
  const rows = listEvenIndices(sorted.length, MAX_HEAT_MAP_ROWS).map((i) => sorted[i]);
  const label = rows.length < sorted.length ? `${rows.length} of the rows, by cluster` : 'Rows, by cluster';
  return {
    name: 'together',
    title: 'Posterior co-clustering matrix',
    x: { label },
    y: { label: '' },
    series: [
      createHeatMap('Probability', rows.length, (i, j) =>
        computeCoclusteringProbability(draws, rows[i], rows[j]),
      ),
    ],
  };
}

function createRandChart({ randIndices }: Posterior): Chart {
  const pairs = randIndices.flatMap((row, i) =>
    row.slice(0, i).map((rand, j) => ({ rand, name: `Chains ${j + 1} and ${i + 1}` })),
  );
  return {
    name: 'rand',
    title: 'Agreement between the chains',
    x: { label: 'Rand index of their own estimates', fromZero: true },
    y: { label: '', names: pairs.map(({ name }) => name) },
    series: [{ label: '', mark: 'dots', x: pairs.map(({ rand }) => rand), y: [...pairs.keys()] }],
  };
}

export function createCharts(
  problem: Problem,
  runs: Run[],
  chosen: Run,
  posterior: Posterior,
  clusters: ClusterSummary[],
): Chart[] {
  return [
    ...(problem.parts.length > 2 ? [createTernaryChart(problem, clusters)] : []),
    ...createEffectCharts(problem, clusters),
    ...(runs.length > 1 ? [createLpmlChart(problem, runs, chosen)] : []),
    createCountChart(posterior),
    createCoclusteringChart(posterior, clusters),
    ...(chosen.chains.length > 1 ? [createRandChart(posterior)] : []),
  ];
}
