// A location's analogues: lines to them, and what each adds to its estimate (Eq. 1 and 9).
import { formatCount, formatPercentage } from '../../base/format';
import { createInfoNotice } from '../../base/notice';
import { pick, transposeMatrix } from '../../numeric/matrix';
import { sum } from '../../numeric/statistics';
import type { Examination, Targets } from '../contract';
import { DIMENSIONLESS } from '../quantity';
import type { Chart, Overlay, ResultTable } from '../result';
import { fitLocalPolynomial } from './local-fit';
import { getMatchedInputs, type Problem } from './problem';
import { encodeQuery, computeSquaredDistances, UNCODED } from './query';
import type { Method } from './tuning';
import { computeWeights } from './weights';

interface Analogue {
  row: number;
  /** Its effective weight. */
  weight: number;
}

const MAX_DRAWN = 40;
/** An analogue is drawn if it has at least this fraction of the largest weight. */
const MIN_DRAWN_WEIGHT = 0.01;
const MAX_LISTED = 12;
const SIGNS = [
  { label: 'Positive', colour: '#d55e00' },
  { label: 'Negative', colour: '#0072b2' },
];

/** Returns the analogues in descending order of absolute weight. */
function findAnalogues(problem: Problem, { coder, rule }: Method, target: Targets, row?: number): Analogue[] {
  const { library, sites, sorted } = problem;
  const queries = transposeMatrix(getMatchedInputs(problem, target));
  const excluded = row === undefined ? undefined : sites[sorted.order.indexOf(row)];
  const code =
    rule.weighting.kind === 'sparse' ? encodeQuery(library, coder, queries.data, excluded) : UNCODED;
  const weights = computeWeights(
    rule.weighting,
    computeSquaredDistances(library, queries, excluded && [excluded]).data,
    code,
  );
  const { effective } = fitLocalPolynomial(library, queries.data, weights, rule.degree, rule.ridge);
  return Array.from(weights.rows, (analogueRow, i) => ({ row: analogueRow, weight: effective[i] })).sort(
    (a, b) => Math.abs(b.weight) - Math.abs(a.weight),
  );
}

function createLinkOverlay({ sorted: { data } }: Problem, target: Targets, analogues: Analogue[]): Overlay {
  const mapToNodes = (getValue: (analogue: Analogue) => number, last = 0): Float64Array =>
    Float64Array.of(...analogues.map(getValue), last);
  const values = mapToNodes(({ weight }) => Number(weight < 0));
  return {
    label: 'Analogues',
    mark: 'links',
    nodes: {
      x: mapToNodes(({ row }) => data.x[row], target.x[0]),
      y: mapToNodes(({ row }) => data.y[row], target.y[0]),
    },
    ends: Int32Array.from(analogues.flatMap((_, node) => [node, analogues.length])),
    strengths: mapToNodes(({ weight }) => Math.abs(weight / analogues[0].weight) || 0),
    tint: {
      name: 'sign',
      label: 'Sign',
      description: '',
      kind: 'category',
      quantity: DIMENSIONLESS,
      categories: SIGNS,
      values,
    },
  };
}

function createAnalogueTable({ sorted: { data } }: Problem, analogues: Analogue[]): ResultTable {
  const columns = [data.response, ...data.predictors];
  return {
    name: 'analogues',
    title: 'Analogues',
    columns: ['Row', 'Weight', ...columns.map(({ name }) => name)],
    rows: analogues.map(({ row, weight }) => [
      String(data.sourceRows[row] + 1),
      weight,
      ...columns.map(({ values }) => values[row]),
    ]),
  };
}

function createAnalogueChart({ sorted: { data }, space }: Problem, analogues: Analogue[]): Chart {
  const x = [
    ...pick(
      data.response.values,
      analogues.map(({ row }) => row),
    ),
  ];
  return {
    name: 'analogues',
    title: 'Responses and weights of the analogues',
    x: { label: data.response.name, log: space.isLog },
    y: { label: 'Weight', fromZero: true },
    series: [{ label: '', mark: 'dots', x, y: analogues.map(({ weight }) => weight), radius: 3 }],
  };
}

export function examineLocation(
  problem: Problem,
  method: Method,
  target: Targets,
  row?: number,
): Examination {
  const all = findAnalogues(problem, method, target, row);
  const drawn = all
    .slice(0, MAX_DRAWN)
    .filter(({ weight }) => Math.abs(weight) >= MIN_DRAWN_WEIGHT * Math.abs(all[0].weight));
  const sumAbsoluteWeights = (subset: Analogue[]): number =>
    sum(Float64Array.from(subset, ({ weight }) => Math.abs(weight)));
  const sentences = [
    `It has ${formatCount(all.length, 'analogue')}${row === undefined ? '' : ' at other sites'}.`,
    ...(drawn.length < all.length
      ? [
          `The ${drawn.length} drawn carry ${formatPercentage(sumAbsoluteWeights(drawn) / sumAbsoluteWeights(all), 2)} of the weight.`,
        ]
      : []),
    ...(drawn.some(({ weight }) => weight < 0) ? ['Teal lines count against.'] : []),
  ];
  return {
    charts: [createAnalogueChart(problem, drawn)],
    tables: [createAnalogueTable(problem, all.slice(0, MAX_LISTED))],
    overlays: [createLinkOverlay(problem, target, drawn)],
    notices: [createInfoNotice(sentences.join(' '))],
  };
}
