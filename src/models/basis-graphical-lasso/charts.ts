// The graph of the level shown, and how the graphs change from level to level (Krock et al., 2025, Figs. 7 to 10).
import { formatNumber } from '../../base/format';
import type { Chart, Series } from '../result';
import type { ValidationCurve } from './cross-validation';
import type { LassoState } from './fields';
import { findIndependenceLevels, computePartialCorrelation, type Link } from './links';
import { getEntry } from './block-algebra';

const LIMITS = { labelledLinks: 6, namedNodes: 12, namedLines: 6, cells: 60 };
const LEVEL_AXIS = { label: 'Level' };
const listLevels = ({ panelBasis }: LassoState): number[] =>
  panelBasis.explained.map((_, level) => level + 1);

function createGraphChart({ panelBasis: { names }, view }: LassoState, links: Link[]): Chart {
  const levelLinks = links.filter(({ level, secondLevel }) => level === view.level && secondLevel === level);
  const angles = names.map((_, i) => (2 * Math.PI * (i + (names.length === 2 ? -0.5 : 0))) / names.length);
  // An ellipse, since the chart is twice as wide as it is high.
  const [x, y] = [angles.map((angle) => 1.5 * Math.sin(angle)), angles.map(Math.cos)];
  // Off the midpoint, where links across the ring would all meet.
  const interpolateLinks = (ends: number[]): number[] =>
    levelLinks.map(({ first, second }) => 0.55 * ends[first] + 0.45 * ends[second]);
  const lines = levelLinks.map(({ first, second, strength }): Series => ({
    ...(strength > 0
      ? { label: 'Positive', mark: 'line', tone: 0 }
      : { label: 'Negative', mark: 'dashed', tone: 3 }),
    x: [x[first], x[second]],
    y: [y[first], y[second]],
  }));
  const formatNodeLabel = (name: string, i: number): string =>
    names.length > LIMITS.namedNodes ? `${i + 1}` : `${i + 1} ${name.slice(0, 14)}`;
  const texts = levelLinks.map(({ strength }) => formatNumber(strength, 2));
  const labels: Series = {
    label: '',
    mark: 'text',
    x: interpolateLinks(x).map((at) => 1.35 * at),
    y: interpolateLinks(y).map((at) => at + (at > 0 ? 0.14 : -0.2)),
    texts,
  };
  const picks = levelLinks.map(({ first, second }) => ({ variable: first + 1, partner: second + 1 }));
  const pair = [view.variable, view.partner];
  return {
    name: 'graph',
    title: `Direct links at level ${view.level + 1}${levelLinks.length === 0 ? ': none' : ''}`,
    x: { label: '' },
    y: { label: '' },
    isDiagram: true,
    series: [
      ...lines,
      {
        label: '',
        mark: 'dots',
        x: interpolateLinks(x),
        y: interpolateLinks(y),
        weights: levelLinks.map(({ strength }) => Math.abs(strength)),
        picks,
      },
      ...(levelLinks.length <= LIMITS.labelledLinks ? [labels] : []),
      {
        label: '',
        mark: 'dots',
        tone: 'selected',
        radius: 6,
        x: pair.map((i) => x[i]),
        y: pair.map((i) => y[i]),
      },
      {
        label: '',
        mark: 'dots',
        radius: 5,
        x,
        y,
        picks: names.map((_, i) => ({ variable: i + 1, partner: 'auto' })),
      },
      {
        label: '',
        mark: 'text',
        x: x.map((at) => 1.25 * at),
        y: y.map((at) => 1.25 * at + (Math.abs(at) < 0.1 ? 0.2 : 0)),
        texts: names.map(formatNodeLabel),
      },
    ],
  };
}

function createLinkCountChart(state: LassoState, links: Link[]): Chart {
  const { view, panelBasis } = state;
  const x = listLevels(state);
  const [totalCounts, variableCounts] = [x.map(() => 0), x.map(() => 0)];
  for (const { level, first, second } of links) {
    totalCounts[level]++;
    if (first === view.variable || second === view.variable) variableCounts[level]++;
  }
  return {
    name: 'links',
    title: 'Links by level',
    x: LEVEL_AXIS,
    y: { label: 'Links', fromZero: true },
    series: [
      { label: 'All', mark: 'line', tone: 0, x, y: totalCounts },
      { label: `Of ${panelBasis.names[view.variable]}`, mark: 'dashed', tone: 1, x, y: variableCounts },
      {
        label: '',
        mark: 'dots',
        tone: 0,
        radius: 3,
        x,
        y: totalCounts,
        picks: x.map((level) => ({ level })),
      },
    ],
    marker: { x: view.level + 1, y: totalCounts[view.level], label: 'Shown' },
  };
}

function createPrecisionChart(state: LassoState): Chart {
  const [{ names }, { precisions }, x] = [state.panelBasis, state.estimate, listLevels(state)];
  const size = precisions[0].rows;
  const getDiagonal = (weight: number): number =>
    getEntry(precisions[Math.floor(weight / size)], weight % size, weight % size);
  return {
    name: 'precision',
    title: 'Precision of each variable',
    x: LEVEL_AXIS,
    y: { label: 'Diagonal of Q', log: true },
    series: names.map((name, i) => ({
      ...(i < LIMITS.namedLines
        ? { label: name, mark: 'line', tone: i }
        : { label: 'Others', mark: 'dashed' }),
      x,
      y: x.map((level) => getDiagonal((level - 1) * names.length + i)),
    })),
  };
}

function createIndependenceChart(state: LassoState, links: Link[]): Chart {
  const { names, explained } = state.panelBasis;
  const levels = findIndependenceLevels(state, links);
  const createDots = (label: string, tone: number, isLinked: boolean): Series[] => {
    const y = [...names.keys()].filter((i) => (levels[i] === undefined) === isLinked);
    return y.length > 0
      ? [{ label, mark: 'dots', tone, x: y.map((i) => levels[i] ?? explained.length), y }]
      : [];
  };
  return {
    name: 'independence',
    title: 'Level of conditional independence',
    x: { ...LEVEL_AXIS, fromZero: true },
    y: { label: '', names: names.length > LIMITS.namedNodes ? undefined : names },
    series: [...createDots('From here on', 0, false), ...createDots('Linked to the last', 3, true)].map(
      (series) => (names.length > LIMITS.namedNodes ? { ...series, y: series.y.map((i) => i + 1) } : series),
    ),
  };
}

function createFullFormChart({
  estimate: {
    precisions: [precision],
  },
}: LassoState): Chart {
  const size = Math.min(LIMITS.cells, precision.rows);
  const cells = Array.from({ length: size * size }, (_, cell) => [
    cell % size,
    Math.floor(cell / size),
  ]).filter(([i, j]) => i !== j && getEntry(precision, i, j) !== 0);
  const diagonal = Array.from({ length: size }, (_, i) => [i, i]);
  const [x, y] = [0, 1].map((axis) => [...cells, ...diagonal].map((cell) => cell[axis] + 1));
  const values = [
    ...cells.map(([i, j]) => computePartialCorrelation(precision, i, j)),
    ...diagonal.map(() => NaN),
  ];
  return {
    name: 'full',
    title: 'Links between all the weights',
    x: { label: size < precision.rows ? `The first ${size} weights` : 'Weights, level by level' },
    y: { label: '' },
    series: [{ label: 'Partial correlation', mark: 'cells', x, y, values }],
  };
}

/** Omits a penalty of 0, which a log axis cannot show. */
export function getCurvePoints({ penalties, scores }: ValidationCurve): { x: number[]; y: number[] } {
  const order = [...penalties.keys()]
    .filter((i) => penalties[i] > 0)
    .sort((a, b) => penalties[a] - penalties[b]);
  return { x: order.map((i) => penalties[i]), y: order.map((i) => scores[i]) };
}

function createCrossValidationCharts({ curves, estimate }: LassoState): Chart[] {
  return (['sparsity', 'fusion'] as const).flatMap((name) => {
    const curve = curves[name];
    if (!curve) return [];
    const [{ x, y }, symbol] = [getCurvePoints(curve), name === 'sparsity' ? 'λ' : 'ρ'];
    const at = x.indexOf(estimate[name]);
    const series: Series[] = [
      { label: '', mark: 'line', x, y },
      { label: '', mark: 'dots', radius: 3, x, y, picks: x.map((penalty) => ({ [name]: penalty })) },
    ];
    if (name === 'fusion')
      series.push({ label: 'No fusion', mark: 'dashed', tone: 3, x, y: x.map(() => curve.scores[0]) });
    const marker = at < 0 ? undefined : { x: x[at], y: y[at], label: 'This fit' };
    return {
      name: `cv_${name}`,
      title: `Cross-validation of ${symbol}`,
      x: { label: symbol, log: true },
      y: { label: 'Held-out score' },
      series,
      marker,
    };
  });
}

function createVarianceChart(state: LassoState): Chart {
  const [x, y] = [listLevels(state), state.panelBasis.explained.map((fraction) => 100 * fraction)];
  return {
    name: 'explained',
    title: 'Variance explained',
    x: LEVEL_AXIS,
    y: { label: '%, up to the level', fromZero: true },
    series: [{ label: '', mark: 'line', x, y }],
    marker: { x: x[state.view.level], y: y[state.view.level], label: 'Shown' },
  };
}

export function createCharts(state: LassoState, links: Link[]): Chart[] {
  const { names, isFull } = state.panelBasis;
  const hasPairs = names.length > 1;
  return [
    ...(hasPairs ? [createGraphChart(state, links), createLinkCountChart(state, links)] : []),
    ...(isFull ? [createFullFormChart(state)] : hasPairs ? [createIndependenceChart(state, links)] : []),
    createPrecisionChart(state),
    ...createCrossValidationCharts(state),
    createVarianceChart(state),
  ];
}
