// The result of a fit: its parameters, metrics, table and overlays.
import { listMeshEdges } from '../../geo/mesh/mesh';
import { pickPoints } from '../../numeric/matrix';
import { rootMeanSquare, variance, filterFinite } from '../../numeric/statistics';
import { GLOBAL, type Settings } from '../parameters';
import {
  findValues,
  type Field,
  type FitResult,
  type Metric,
  type Overlay,
  type ResultTable,
  type SliderRange,
} from '../result';
import { createCharts, sumEdfByTerm, getCurvePoints } from './charts';
import { computeCriterion, createPenaltyGrid } from './criterion';
import type { Run } from './run';
import { createNotices } from './notices';
import { toFrame } from './outline';

function resolveParameters({ settings, setup, geometry, solution }: Run): Settings {
  const { triangles, smoothness } = geometry.meshing;
  const lambdas = setup.names.map((name, term) => [
    `lambda.${name}`,
    setup.penalties[term] === GLOBAL ? GLOBAL : solution.lambdas[term],
  ]);
  const others = Object.entries(settings).filter(([name]) => name !== 'lambda');
  const theta = Number.isFinite(solution.theta) ? solution.theta : settings.theta;
  return { ...Object.fromEntries([...others, ...lambdas]), triangles, smoothness, theta };
}

function createSliders(run: Run): Record<string, SliderRange> {
  const geometricGrid = createPenaltyGrid(run.plan.weight, 1);
  const lambdas = run.setup.names.map((name, term) => {
    const termCurve = run.termCurves[term];
    const curve = termCurve && getCurvePoints(termCurve, run);
    return [
      `lambda.${name}`,
      { min: geometricGrid.at(-1), max: geometricGrid[0], unit: '', ...(curve?.x.length && { curve }) },
    ];
  });
  const createIntegerSlider = (min: number, max: number): SliderRange => ({
    min,
    max,
    unit: '',
    integer: true,
  });
  return {
    ...Object.fromEntries(lambdas),
    triangles: createIntegerSlider(20, 400),
    degree: createIntegerSlider(1, 5),
    smoothness: createIntegerSlider(0, Math.max(1, run.geometry.meshing.degree - 1)),
    draws: createIntegerSlider(50, 1000),
    theta: { min: 0.1, max: 100, unit: '' },
  };
}

function computeMetrics({ setup, plan, geometry, solution }: Run, fields: Field[]): Metric[] {
  const { problem, responseScale } = setup;
  const { pearson, edf } = solution;
  const squares = pearson * responseScale.sd ** 2;
  const mse = rootMeanSquare(filterFinite(findValues(fields, 'residual')!)) ** 2;
  const createMetric = (
    name: string,
    label: string,
    value: number,
    help: string,
    isHeadline = false,
  ): Metric => ({
    name,
    label,
    value,
    help,
    isHeadline,
  });
  const scale = squares / (plan.rows - edf);
  const r2 = 1 - mse / (variance(problem.response) * responseScale.sd ** 2);
  return [
    createMetric(
      'r2',
      'R²',
      r2,
      'The fraction of the response’s variance that the fitted means explain.',
      true,
    ),
    createMetric(
      'gcv',
      'GCV',
      computeCriterion('gcv', plan.rows, squares, edf),
      'Generalised cross-validation. Lower is better, within one family and θ.',
      true,
    ),
    createMetric(
      'edf',
      'Effective parameters',
      edf,
      'The trace of the smoother: how many parameters the fit has in effect.',
      true,
    ),
    problem.family === 'gaussian'
      ? createMetric('sigma', 'Residual sd', Math.sqrt(scale), 'The root of RSS / (n − edf).')
      : createMetric(
          'pearson_scale',
          'Pearson scale',
          scale,
          'The variance of the response over that of its family. Near 1 if the family fits.',
          true,
        ),
    createMetric(
      'mse',
      'Mean squared error',
      mse,
      'Of the fitted means, on the response’s scale. Validate for that of predictions.',
    ),
    createMetric('rows_inside', 'Rows in the domain', plan.rows, 'Only these are fitted.'),
    createMetric(
      'mesh_triangles',
      'Triangles in the mesh',
      problem.starts.length - 1,
      'An intricate boundary takes more than were requested.',
    ),
    createMetric(
      'spline_dimension',
      'Functions in a surface',
      problem.space.functions.rows,
      'What the smoothness constraints leave free.',
    ),
    {
      ...createMetric(
        'extent',
        'Extent of the domain',
        geometry.domain.extent,
        'Its diagonal, which counts as 1 in the penalties.',
      ),
      unit: 'length',
    },
  ];
}

function createTermsTable(run: Run): ResultTable {
  const { setup, solution, geometry, tests } = run;
  const edfs = sumEdfByTerm(run);
  const predictorSds = [...(setup.hasIntercept ? [1] : []), ...setup.scales.map(({ sd }) => sd)];
  const rows = setup.names.map((name, term) => {
    const lambda = solution.lambdas[term];
    // Energy goes as length⁻², and as the square of a coefficient.
    const original = lambda * (geometry.domain.extent * predictorSds[term]) ** 2;
    const test = tests.find((candidate) => candidate.term === term);
    const tested = [test?.statistic, test?.probability].map((value) =>
      Number.isFinite(value) ? value! : null,
    );
    const penalties = setup.penalties[term] === GLOBAL ? [GLOBAL, null] : [lambda, original];
    return [name, edfs[term], ...penalties, ...(tests.length > 0 ? tested : [])];
  });
  const columns = [
    'Term',
    'edf',
    'λ',
    'λ in the data’s units',
    ...(tests.length > 0 ? ['Statistic', 'p'] : []),
  ];
  return {
    name: 'terms',
    title: tests.length > 0 ? 'Terms, and the test that each is constant' : 'Terms',
    columns,
    rows,
  };
}

function createOverlays({ geometry: { domain, outside }, data }: Run): Overlay[] {
  const mesh: Overlay = {
    label: 'Mesh',
    mark: 'links',
    nodes: toFrame(domain, domain.mesh),
    ends: listMeshEdges(domain.mesh),
  };
  if (outside.length === 0) return [mesh];
  return [mesh, { label: 'Rows outside', mark: 'dots', nodes: pickPoints(data, outside) }];
}

export function createResult(run: Run, fields: Field[], needsCharts: boolean): FitResult {
  const [first] = run.data.predictors;
  return {
    parameters: resolveParameters(run),
    sliders: createSliders(run),
    metrics: computeMetrics(run, fields),
    fields,
    defaultField: first ? `beta_${first.name}` : 'mean',
    tables: [createTermsTable(run)],
    charts: needsCharts ? createCharts(run) : [],
    overlays: createOverlays(run),
    notices: createNotices(run),
  };
}
