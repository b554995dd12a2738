// The paper's Fig. 1: held-out errors beside those of its baselines.
import { quantile, rootMeanSquare } from '../../numeric/statistics';
import { AUTO } from '../parameters';
import type { Chart, ResultTable } from '../result';
import { computeHeldOutErrors, tuneSettings, type MethodSettings, type Trial } from './tuning';

export interface BaselineScore {
  label: string;
  abbreviation: string;
  /** In standard units. */
  errors: Float64Array;
}

const BASELINES: [label: string, shortLabel: string, settings: Omit<MethodSettings, 'signs'>][] = [
  ['Nearest rows', 'k-NN', { weights: 'nearest', degree: 'constant' }],
  ['Nearest rows, weighted', 'Wk-NN', { weights: 'inverse', degree: 'constant' }],
  ['Kernel mean', 'NW', { weights: 'kernel', degree: 'constant' }],
  ['Kernel plane', 'LLKR', { weights: 'kernel', degree: 'linear', ridge: 1e-3 }],
  ['Least squares', 'OLS', { weights: 'equal', degree: 'linear', ridge: 1e-8 }],
];
const GROUPS = 10;
const HALF_BOX = 0.28;

export async function scoreBaselines(trial: Trial): Promise<BaselineScore[]> {
  const baselines: BaselineScore[] = [];
  for (const [label, abbreviation, overrides] of BASELINES) {
    const settings = await tuneSettings(trial, {
      signs: 'absolute',
      neighbours: AUTO,
      bandwidth: AUTO,
      ...overrides,
    });
    baselines.push({ label, abbreviation, errors: await computeHeldOutErrors(trial, settings) });
  }
  return baselines;
}

/** Returns the minimum, quartiles and maximum of the mean squared errors of interleaved groups of the rows. */
function computeFiveNumberSummary(errors: Float64Array, responseSd: number): number[] {
  const groups = new Float64Array(GROUPS).map(
    (_, group) => (responseSd * rootMeanSquare(errors.filter((_error, i) => i % GROUPS === group))) ** 2,
  );
  return [0, 0.25, 0.5, 0.75, 1].map((probability) => quantile(groups.sort(), probability));
}

/** A NaN in a series breaks the line between boxes. */
export function createBoxChart(baselines: BaselineScore[], responseSd: number): Chart {
  const boxes = baselines.map(({ errors }) => computeFiveNumberSummary(errors, responseSd));
  const positions = boxes.flatMap((_, i) => [i - HALF_BOX, i + HALF_BOX, NaN]);
  const getQuantileLine = (part: number): number[] => boxes.flatMap((box) => [box[part], box[part], NaN]);
  return {
    name: 'baselines',
    title: 'Held-out error beside the baselines',
    x: { label: '', names: baselines.map(({ abbreviation }) => abbreviation) },
    y: { label: 'Mean squared error', fromZero: true },
    series: [
      {
        label: 'Middle half of ten groups',
        mark: 'band',
        x: positions,
        y: getQuantileLine(1),
        top: getQuantileLine(3),
      },
      { label: 'Median', mark: 'line', x: positions, y: getQuantileLine(2) },
      {
        label: 'Range',
        mark: 'dashed',
        x: boxes.flatMap((_, i) => [i, i, NaN]),
        y: boxes.flatMap((box) => [box[0], box[4], NaN]),
      },
    ],
  };
}

export function createBaselineTable(
  baselines: BaselineScore[],
  responseSd: number,
  isLog: boolean,
): ResultTable {
  return {
    name: 'baselines',
    title: `On ${baselines[0].errors.length} held-out rows`,
    columns: ['Method', isLog ? 'RMSE of logs' : 'RMSE'],
    rows: baselines.map(({ label, abbreviation, errors }) => [
      label === abbreviation ? label : `${label} (${abbreviation})`,
      responseSd * rootMeanSquare(errors),
    ]),
  };
}
