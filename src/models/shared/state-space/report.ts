// The sliders, metrics, notices and overlays that the state-space models share.
import { formatLength, formatNumber, formatPercentage } from '../../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../../base/notice';
import { formatStepDuration } from '../../../data/time/timeline';
import type { Grid } from '../../../geo/grid';
import { pickPoints, type Points } from '../../../numeric/matrix';
import { NORMAL_95 } from '../../../numeric/special';
import type { ModelData } from '../../contract';
import type { Settings } from '../../parameters';
import { createQuantity } from '../../quantity';
import type { Chart, Field, Metric, Overlay, SliderRange } from '../../result';
import { createCountSlider } from '../counts';
import { MAX_CELLS } from './parameters';
import { computeCflNumber } from './dynamics';
import { toGridSettings, createLattice } from './grid';
import type { SpatialMean } from './spatial-mean';
import { computeFlow, type ProcessParameters } from './system';
import type { Tree } from './tree/tree';

/** When more than this fraction of the field's variance is within cells, the user is advised to refine the grid. */
const MAX_WITHIN_CELL_FRACTION = 0.25;

export const SEAM_NOTICE = createInfoNotice(
  'Straight seams in the map come from the approximation, not from the data. “Partition and knots” draws where they can lie.',
);

export function computeStateSpaceSliders(
  grid: Grid,
  values: ProcessParameters,
  unit: string,
): Record<string, SliderRange> {
  const { cellSize, columns, rows, west, north } = grid;
  const createRatioRange = (value: number, factor: number, rangeUnit = ''): SliderRange => ({
    min: value / factor,
    max: value * factor,
    unit: rangeUnit,
  });
  const createSymmetricRange = (centre: number, radius: number, rangeUnit = ''): SliderRange => ({
    min: centre - radius,
    max: centre + radius,
    unit: rangeUnit,
  });
  const totalVariance = values.initial_variance + values.noise;
  const area = columns * rows * cellSize ** 2;
  return {
    persistence: { min: 0, max: 1, unit: '' },
    range: createRatioRange(values.range, 10, unit),
    variance: createRatioRange(values.variance, 30),
    noise: {
      min: 0,
      max: Math.min(totalVariance, Math.max(10 * values.noise, totalVariance / 20)),
      unit: '',
    },
    drift_east: createSymmetricRange(0, 4 * cellSize, unit),
    drift_north: createSymmetricRange(0, 4 * cellSize, unit),
    diffusion: { min: 0, max: cellSize ** 2, unit: `${unit}²` },
    smoothness: { min: 0.5, max: 2.5, unit: '' },
    initial_variance: createRatioRange(values.initial_variance, 30),
    within_cell: { min: 0, max: totalVariance / 2, unit: '' },
    level: createSymmetricRange(values.level, 3 * Math.sqrt(totalVariance + values.level_variance)),
    level_persistence: { min: 0, max: 0.999, unit: '' },
    level_variance: createRatioRange(values.level_variance, 30),
    sample: { ...createCountSlider(2000, 200_000), unit: 'cells × steps' },
    cell_size: {
      min: Math.min(cellSize, 1.05 * Math.sqrt(area / MAX_CELLS)),
      max: Math.max(2 * cellSize, Math.sqrt(area / 100)),
      unit,
    },
    grid_west: createSymmetricRange(west, 20 * cellSize, unit),
    grid_north: createSymmetricRange(north, 20 * cellSize, unit),
    grid_columns: createCountSlider(1, 2 * columns),
    grid_rows: createCountSlider(1, 2 * rows),
    shown_depth: createCountSlider(0, 8),
  };
}

/** The settings, with the values and the grid that were used in place of auto. */
export function resolveStateSpaceSettings(
  settings: Settings,
  grid: Grid,
  values: ProcessParameters,
): Settings {
  const used = Object.entries(values).filter(([name]) => name in settings);
  return { ...settings, ...Object.fromEntries(used), ...toGridSettings(grid) };
}

export function computeStateSpaceMetrics(
  { columns, rows }: Grid,
  tree: Tree,
  logLikelihood: number,
): Metric[] {
  return [
    {
      name: 'log_likelihood',
      label: 'Log likelihood',
      help: 'Of each step’s observations given those before, summed. Higher is better.',
      value: logLikelihood,
    },
    {
      name: 'cells',
      label: 'Cells',
      help: 'The size of the model’s grid.',
      value: columns * rows,
      isHeadline: true,
    },
    {
      name: 'row_length',
      label: 'Row length',
      help: 'The maximum number of entries in a row of the covariance’s factor, without the level’s.',
      value: tree.width - 1,
    },
  ];
}

export function collectGridNotices(
  grid: Grid,
  values: ProcessParameters,
  { unit, timeline }: ModelData,
): Notice[] {
  const { columns, rows, cellSize } = grid;
  const subSteps = Math.ceil(computeCflNumber(computeFlow(values, cellSize)) - 1e-9);
  const fraction = values.within_cell / values.initial_variance;
  const notices = [
    createInfoNotice(
      `The model’s grid has ${formatNumber(columns)} × ${formatNumber(rows)} cells of ${formatLength(cellSize, unit)}, ` +
        `and its rates are for a step of ${formatStepDuration(timeline!)}.`,
    ),
  ];
  if (subSteps > 1)
    notices.push(
      createInfoNotice(
        `The advection and diffusion are fast for cells of this size, so each step is divided into ${subSteps} sub-steps where the stencil is upwind.`,
      ),
    );
  if (fraction > MAX_WITHIN_CELL_FRACTION)
    notices.push(
      createWarningNotice(
        `${formatPercentage(fraction, 2)} of the spatial field’s variance is finer than a cell. It counts in the uncertainty, but the map ` +
          'cannot show it. Decrease cell_size.',
      ),
    );
  return notices;
}

export function createFittedAndResidualFields(
  { response }: ModelData,
  fitted: Float64Array,
  description: string,
): Field[] {
  return [
    {
      name: 'fitted',
      label: `Fitted ${response.name}`,
      description,
      kind: 'estimate',
      quantity: createQuantity(response.name),
      values: fitted,
    },
    {
      name: 'residual',
      label: 'Residual',
      description: 'Observed minus fitted. Smaller than the error at a new location.',
      kind: 'residual',
      quantity: createQuantity(response.name),
      values: response.values.map((value, i) => value - fitted[i]),
    },
  ];
}

/** The spatial mean by step. `toResponse` converts it from the scale of the state to the response's units. */
export function createLevelChart(
  name: string,
  levels: SpatialMean[],
  toResponse: (level: number) => number,
): Chart {
  const x = Array.from(levels.keys());
  const computeQuantiles = (score: number): number[] =>
    levels.map(({ mean, variance }) => toResponse(mean + score * Math.sqrt(variance)));
  return {
    name: 'level',
    title: 'Level of the whole map',
    x: { label: 'Time', isTime: true },
    y: { label: name },
    series: [
      {
        label: '95% interval',
        mark: 'band',
        x,
        y: computeQuantiles(-NORMAL_95),
        top: computeQuantiles(NORMAL_95),
      },
      { label: 'Spatial mean', mark: 'line', x, y: computeQuantiles(0) },
    ],
  };
}

/** The first `splits` splits of the tree, and the knots of the regions down to there. */
export function createPartitionOverlays(grid: Grid, { nodes, cellOfRow }: Tree, splits: number): Overlay[] {
  const { west, north, cellSize, columns, rows } = grid;
  const toMapCoordinates = ({ x, y }: Points): Points => ({
    x: x.map((coordinate) => west + (coordinate + 0.5) * cellSize),
    y: y.map((coordinate) => north + (coordinate - 0.5) * cellSize),
  });
  // The level is at depth 0, and the whole map at depth 1.
  const regions = nodes.filter(({ depth }) => depth >= 1 && depth <= splits + 1);
  const [right, bottom] = [columns - 0.5, 0.5 - rows];
  const outline = [
    [-0.5, 0.5, right, 0.5],
    [right, 0.5, right, bottom],
    [right, bottom, -0.5, bottom],
    [-0.5, bottom, -0.5, 0.5],
  ].map((line) => ({ line, depth: 1 }));
  const cuts = regions.flatMap(({ cuts: regionCuts, depth }) =>
    depth <= splits ? regionCuts.map((line) => ({ line, depth })) : [],
  );
  const lines = [...outline, ...cuts];
  const listEndCoordinates = (axis: number): Float64Array =>
    Float64Array.from(lines.flatMap(({ line }) => [line[axis], line[axis + 2]]));
  const knots = regions.flatMap((node) => Array.from(node.knots, (row) => cellOfRow[row]));
  return [
    {
      label: 'Partition',
      mark: 'links',
      nodes: toMapCoordinates({ x: listEndCoordinates(0), y: listEndCoordinates(1) }),
      ends: new Int32Array(2 * lines.length).map((_, i) => i),
      strengths: Float64Array.from(lines.flatMap(({ depth }) => Array(2).fill(0.8 ** (depth - 1)))),
    },
    { label: 'Knots', mark: 'dots', nodes: toMapCoordinates(pickPoints(createLattice(grid), knots)) },
  ];
}
