import { fromRows, findIndicesWhere, pick } from '../../numeric/matrix';
import { range } from '../../numeric/statistics';
import type { Variable } from '../contract';
import { CLUSTER, findValues, type Chart, type Field, type Series } from '../result';
import { isConstant, computeScale, standardise } from '../shared/design';
import { solveLeastSquares } from '../shared/least-squares';
import type { Fitted } from './fields';
import { listClusterNumbers, listConstantRows } from './report';

const MAX_DOTS = 800;
const CURVE_STEPS = 30;

function createConstantCharts(fitted: Fitted): Chart[] {
  const rows = listConstantRows(fitted).filter(([, estimate]) => Number.isFinite(estimate));
  if (rows.length === 0) return [];
  const limits = rows.flatMap(() => [-fitted.threshold, fitted.threshold]);
  return [
    {
      name: 'constants',
      title: 'Constant coefficients',
      x: { label: 't value' },
      y: { label: '', names: rows.map(([name]) => name) },
      series: [
        {
          label: 'Limits of significance',
          mark: 'dots',
          radius: 2,
          x: limits,
          y: limits.map((_, i) => i >> 1),
        },
        { label: 't', mark: 'dots', tone: 0, x: rows.map(([, , , t]) => t), y: [...rows.keys()] },
      ],
    },
  ];
}

/** A dot for each sub-model and term, in the cluster's colour. */
function createProcessCharts({ problem, ensemble }: Fitted): Chart[] {
  const numbers = listClusterNumbers(ensemble);
  const createChart = (part: 'tau' | 'exponent', title: string, label: string): Chart => ({
    name: part,
    title,
    x: { label, fromZero: true },
    y: { label: '', names: problem.design.names },
    series: ensemble.subModels.map(({ processes }, c): Series => {
      const terms = findIndicesWhere(processes.length, (term) => processes[term] !== undefined);
      const dots = { mark: 'dots' as const, x: terms.map((term) => processes[term]![part]), y: terms };
      return numbers[c] === 0
        ? { ...dots, label: 'Global', tone: 'selected', radius: 2.5 }
        : {
            ...dots,
            label: 'A cluster',
            cluster: numbers[c],
            picks: terms.map(() => ({ inspect: numbers[c] })),
          };
    }),
  });
  if (ensemble.subModels.every(({ processes }) => processes.every((item) => !item))) return [];
  return [
    createChart('tau', 'Variation by sub-model', 'τ, as a multiple of the noise'),
    createChart('exponent', 'Smoothness by sub-model', 'α: larger is smoother'),
  ];
}

/** The least-squares parabola, or the line if x has only two values. */
function fitTrend(x: Float64Array, y: Float64Array): Pick<Series, 'x' | 'y'> {
  if (x.length < 2 || isConstant(x)) return { x: [], y: [] };
  const [scale, [low, high]] = [computeScale(x), range(x)];
  const z = standardise(x, scale);
  const powers = [0, 1, 2].map((power) => z.map((value) => value ** power));
  const isCurved = new Set(x).size > 2;
  const fit = solveLeastSquares(fromRows(powers.slice(0, isCurved ? 3 : 2)), y);
  if (!fit) return { x: [], y: [] };
  const along = new Float64Array(CURVE_STEPS + 1).map((_, i) => low + ((high - low) * i) / CURVE_STEPS);
  const heights = standardise(along, scale).map((value) =>
    fit.coefficients.reduce((total, coefficient, power) => total + coefficient * value ** power, 0),
  );
  return { x: [...along], y: [...heights] };
}

/** After Figs. 14 and 15, for the inspected cluster. The effect is taken from the predictor's mean, as its zero may be far off. */
function createEffectChart(
  { problem, ensemble, inspected }: Fitted,
  fields: Field[],
  { name, values }: Variable,
): Chart {
  const [slopes, labels] = [findValues(fields, `beta_${name}`)!, findValues(fields, CLUSTER)];
  const { centre } = computeScale(values);
  const effects = values.map((value, i) => (value - centre) * slopes[i]);
  const finiteRows = findIndicesWhere(values.length, (i) => Number.isFinite(effects[i]));
  const clusterRows = finiteRows.filter((i) => !labels || labels[i] === inspected + 1);
  const shown = clusterRows.filter((_, i) => i % Math.ceil(clusterRows.length / MAX_DOTS) === 0);
  const clusterName = ensemble.locals?.partition.clusters[inspected].name;
  const computeTrend = (rows: number[]): Pick<Series, 'x' | 'y'> =>
    fitTrend(pick(values, rows), pick(effects, rows));
  const dots: Series = {
    label: clusterName ?? 'Rows',
    mark: 'dots',
    radius: 1.8,
    cluster: labels && inspected + 1,
    x: [...pick(values, shown)],
    y: [...pick(effects, shown)],
  };
  const whole: Series[] = clusterName
    ? [{ label: 'Whole map', mark: 'line', ...computeTrend(finiteRows) }]
    : [];
  return {
    name: `effect_${name}`,
    title: `Effect of ${name}`,
    x: { label: name },
    y: { label: `Change in ${problem.data.response.name}` },
    series: [
      dots,
      { label: 'Trend', mark: 'dashed', tone: 'selected', ...computeTrend(clusterRows) },
      ...whole,
    ],
  };
}

export function createCharts(fitted: Fitted, fields: Field[]): Chart[] {
  const effects = fitted.problem.data.predictors.map((predictor) =>
    createEffectChart(fitted, fields, predictor),
  );
  return [...createProcessCharts(fitted), ...createConstantCharts(fitted), ...effects];
}
