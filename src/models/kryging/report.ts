// The metrics, charts and table of a Kryging fit.
import { dot } from '../../numeric/matrix';
import { rootMeanSquare, variance } from '../../numeric/statistics';
import type { Chart, Metric, ResultTable, SliderRange } from '../result';
import { computePracticalRange } from '../shared/covariance';
import { createUnstandardisingRows } from '../shared/design';
import { computeSliderRanges, createVariogramChart } from '../shared/gp/report';
import { CONVERGENCE_TOLERANCE, type KrygingFit } from './fit';
import { countNodes, getResolution, getSideLengths } from './lattice';
import { CHECK_INTERVAL } from './solve';

export function createSliders({ problem, sample: { lattice } }: KrygingFit): Record<string, SliderRange> {
  const shared = computeSliderRanges(problem);
  const createCountRange = (min: number, max: number): SliderRange => ({ min, max, unit: '', integer: true });
  const longest = Math.max(...getSideLengths(lattice));
  return {
    ...shared,
    range: { ...shared.range, min: Math.min(longest / 30, ...lattice.spacing), max: longest },
    smoothness: { min: 0.25, max: 4, unit: '' },
    steps: createCountRange(1, 500),
    nodes: createCountRange(20, Math.max(1000, getResolution(lattice))),
    margin: { min: 0, max: 0.5, unit: '' },
    replicates: createCountRange(10, 200),
    draws: createCountRange(20, 2000),
  };
}

export function computeMetrics(
  { covariance, lattice, steps, change, replicates, inflation }: KrygingFit,
  residuals: Float64Array,
): Metric[] {
  return [
    {
      name: 'steps',
      label: 'Steps taken',
      help: 'Golub–Kahan steps, each one FFT product.',
      value: steps,
      isHeadline: true,
    },
    {
      name: 'change',
      label: 'Change in 10 steps',
      help: 'How far the last ten moved the latent surface, relative to its norm. Below 0.1% it has converged.',
      value: change,
      unit: 'share',
      isHeadline: true,
    },
    {
      name: 'residual_rmse',
      label: 'Residual RMSE',
      help: 'At the rows that were fitted, so smaller than the error at a new location. Validate to measure that.',
      value: rootMeanSquare(residuals),
      isHeadline: true,
    },
    {
      name: 'practical_range',
      label: 'Practical range',
      help: 'The greatest distance at which two locations have a correlation of 0.05.',
      value: computePracticalRange(covariance),
      unit: 'length',
      isHeadline: true,
    },
    {
      name: 'grid_nodes',
      label: 'Total grid nodes',
      help: 'Of the latent grid, with its margin.',
      value: countNodes(lattice),
    },
    {
      name: 'grid_spacing',
      label: 'Grid spacing',
      help: 'The longer side of a cell of the latent grid.',
      value: Math.max(...lattice.spacing),
      unit: 'length',
    },
    {
      name: 'widening',
      label: 'Interval inflation factor',
      help: 'The factor that matched the bootstrap to errors at held-out cells; 1 if none was needed or tried.',
      value: inflation,
    },
    {
      name: 'sd_error',
      label: 'Monte Carlo error of the SD',
      help: 'The relative error of each standard deviation, from the number of bootstrap replicates.',
      value: 1 / Math.sqrt(2 * replicates.length),
      unit: 'share',
    },
  ];
}

export function createTrendTable({ problem, covariance, coefficients, replicates }: KrygingFit): ResultTable {
  const rows = createUnstandardisingRows(problem.design.scales).map((combination, j) => {
    const errors = Float64Array.from(replicates, ({ trend }) => dot(combination, trend));
    return [
      problem.design.names[j],
      dot(combination, coefficients),
      Math.sqrt(covariance.sill) * rootMeanSquare(errors),
    ];
  });
  const title = problem.isLog ? 'Trend, on the log scale' : 'Trend';
  return { name: 'trend', title, columns: ['Term', 'Estimate', 'Bootstrap SE'], rows };
}

export function createCharts(fit: KrygingFit): Chart[] {
  const { history, sample } = fit;
  const x = { label: 'Steps (k)', fromZero: true };
  const residualRmses = [
    Math.sqrt(variance(sample.residuals)),
    ...history.map(({ residualRmse }) => residualRmse),
  ];
  const spans = history
    .map(({ change }, i) => ({ change, step: i + 1 }))
    .filter(({ step, change }) => step % CHECK_INTERVAL === 0 && change > 0);
  const residual: Chart = {
    name: 'residual',
    title: 'Residual against steps',
    x,
    y: { label: fit.problem.isLog ? 'Residual RMSE of logs' : 'Residual RMSE', fromZero: true },
    series: [{ label: 'Residual', mark: 'line', x: [...residualRmses.keys()], y: residualRmses }],
  };
  const convergence: Chart = {
    name: 'settling',
    title: 'Convergence of the surface',
    x,
    y: { label: 'Change in 10 steps', log: true },
    series: [
      {
        label: 'Change',
        mark: 'line',
        x: spans.map(({ step }) => step),
        y: spans.map(({ change }) => change),
      },
      {
        label: 'Tolerance',
        mark: 'dashed',
        x: [0, fit.steps],
        y: [CONVERGENCE_TOLERANCE, CONVERGENCE_TOLERANCE],
      },
    ],
  };
  return [residual, ...(spans.length > 1 ? [convergence] : []), createVariogramChart(fit)];
}
