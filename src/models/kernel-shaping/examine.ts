// What a click shows: each row's weight beside the prior kernel, and the fit along two lines through the location.
import { fromRows, findIndicesWhere, getRowView, getRowViews } from '../../numeric/matrix';
import { range } from '../../numeric/statistics';
import type { Context, Examination, Targets } from '../contract';
import { DIMENSIONLESS } from '../quantity';
import type { Chart, Field, ResultTable, Series } from '../result';
import { toOriginalUnits, standardiseInputs, describeOutcome } from '../shared/inputs/space';
import { restoreRowOrder } from '../shared/sorted-rows';
import { DIRECTIONS, computeHalfWidths, createModelFields, SUPPORTED, type State } from './fields';
import { createKernelOutline } from './glyphs';
import { predictEstimates } from './train';
import { fitAtLocation } from './local-fits';
import { evaluateKernel, type LocalModel } from './problem';

const TRANSECT_POINTS = 81;
const MAX_DOTS = 1500;
/** The height of the strip in which the kernels are drawn, as a fraction of the range of the values. */
const STRIP_FRACTION = 0.25;
const KERNELS_DRAWN = [0.1, 0.3, 0.5, 0.7, 0.9];

function thinRows(rows: number[]): number[] {
  return rows.filter((_, i) => i % Math.ceil(rows.length / MAX_DOTS) === 0);
}

/** As in the paper's Fig. 3: the fit along axis m through a model's centre, with kernels beneath it; then their widths. */
export async function createTransectCharts(
  state: State,
  through: LocalModel,
  m: number,
  context: Context,
): Promise<Chart[]> {
  const { space, trained, sorted } = state;
  const { inputs, response, power } = trained.problem;
  const [along, perpendicular] = [getRowView(inputs, m), getRowView(inputs, 1 - m)];
  const [low, high] = range(along);
  const positions = new Float64Array(TRANSECT_POINTS).map(
    (_, i) => low + ((high - low) * i) / (TRANSECT_POINTS - 1),
  );
  const locations = fromRows(
    Array.from(through.centre, (value, k) => (k === m ? positions : positions.map(() => value))),
  );
  const { mean, models } = await predictEstimates(trained, locations, context);

  const halfWidth = Math.min(computeHalfWidths(trained.problem, [through], 1 - m)[0], (high - low) / 20);
  const near = thinRows(
    findIndicesWhere(response.length, (i) => Math.abs(perpendicular[i] - through.centre[1 - m]) <= halfWidth),
  );
  const toDistances = (values: ArrayLike<number>): number[] =>
    Array.from(values, (value) => (value - through.centre[m]) * space.scales[m].sd);
  const [fit, dots] = [mean, Float64Array.from(near, (i) => response[i])].map((values) => [
    ...toOriginalUnits(values, space.response),
  ]);
  const [bottom, top] = range([...fit, ...dots]);
  const x = toDistances(positions);
  const createKernelCurve = (model: LocalModel): number[] =>
    x.map(
      (_, i) => bottom + STRIP_FRACTION * (top - bottom) * (evaluateKernel(model, power, locations, i) - 1.1),
    );
  const kernels = KERNELS_DRAWN.map((fraction): Series => ({
    label: 'Kernels',
    mark: 'dashed',
    tone: 2,
    x,
    y: createKernelCurve(models[Math.round(fraction * (TRANSECT_POINTS - 1))]),
  }));

  const axis = { label: `Distance ${space.names[m]} (${sorted.data.unit})` };
  const widths = [...computeHalfWidths(trained.problem, models, m)].map(
    (width) => width * space.scales[m].sd,
  );
  return [
    {
      name: `transect_${space.names[m]}`,
      title: `Transect, ${DIRECTIONS[m]}`,
      x: axis,
      y: { label: describeOutcome({ space, data: sorted.data }) },
      series: [
        { label: 'Rows nearby', mark: 'dots', radius: 2, x: toDistances(near.map((i) => along[i])), y: dots },
        { label: 'Fit', mark: 'line', x, y: fit },
        ...kernels,
      ],
    },
    {
      name: `widths_${space.names[m]}`,
      title: `Half-width, ${DIRECTIONS[m]}`,
      x: axis,
      y: { label: `Half-width (${sorted.data.unit})`, log: true },
      series: [{ label: 'Half-width', mark: 'line', x, y: widths }],
    },
  ];
}

function createWeightChart({ trained: { problem } }: State, model: LocalModel, weights: Float64Array): Chart {
  const priors = weights.map((_, i) => evaluateKernel(model, problem.power, problem.inputs, i));
  const rows = thinRows(findIndicesWhere(weights.length, (i) => priors[i] > 0.01));
  return {
    name: 'weights',
    title: 'Posterior against prior weights',
    x: { label: 'Prior weight, by distance alone', fromZero: true },
    y: { label: 'Posterior weight', fromZero: true },
    series: [
      {
        label: 'Rows',
        mark: 'dots',
        radius: 2,
        x: rows.map((i) => priors[i]),
        y: rows.map((i) => weights[i]),
      },
      { label: 'Equal', mark: 'dashed', x: [0, 1], y: [0, 1] },
    ],
  };
}

function createLocalFitTable(state: State, model: LocalModel): ResultTable {
  const fields = createModelFields(state, [model]).filter(({ name }) => name !== SUPPORTED);
  const rows = fields.map(({ label, values }) => [label, values[0]]);
  return { name: 'local_fit', title: 'The local fit', columns: ['Figure', 'Value'], rows };
}

export async function examineLocation(
  state: State,
  target: Targets,
  row: number | undefined,
  context: Context,
): Promise<Examination> {
  const { sorted, space, trained } = state;
  const centre = Float64Array.from(getRowViews(standardiseInputs(space, target)), ([value]) => value);
  const leftOut = row !== undefined && trained.mode === 'local' ? sorted.order.indexOf(row) : undefined;
  const { model, weights } = fitAtLocation(trained.problem, centre, leftOut);
  const field: Field = {
    name: 'weight',
    label: 'Weight in the local fit',
    description: `Each row’s weight in a fit at this location${leftOut === undefined ? '' : ', made without the row itself'}. The outline is where distance alone would give a half.`,
    kind: 'diagnostic',
    quantity: DIMENSIONLESS,
    values: weights,
  };
  const [east, north] = [
    await createTransectCharts(state, model, 0, context),
    await createTransectCharts(state, model, 1, context),
  ];
  return {
    charts: [...east, ...north, createWeightChart(state, model, weights)],
    tables: [createLocalFitTable(state, model)],
    overlays: [createKernelOutline(state, model)],
    field: restoreRowOrder(sorted, field),
  };
}
