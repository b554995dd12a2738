// The metrics, table, charts, sliders and notices of a fit.
import { formatCount, formatPercentage, formatRowList } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { findIndicesWhere, pick } from '../../numeric/matrix';
import { mean, range } from '../../numeric/statistics';
import type { Chart, Metric, ResultTable, SliderRange } from '../result';
import { createSkewNotices } from '../shared/gp/report';
import { COORDINATES } from '../shared/inputs/space';
import type { Expert } from './expert';
import { flagMultimodal, type View } from './moments';
import { formatRegimeName } from './fields';
import type { ExpertPredictions } from './predictive';
import { getNoiseVariance } from './regressor';
import type { Trained } from './train';
import { getEffectiveRowCount } from './updates';

/** A regime with fewer rows than this is likely made of outliers. */
const FEW_ROWS = 5;
/** Above this fraction of multimodal rows, a notice says that the mean falls between modes. */
const MULTIMODAL_FRACTION_THRESHOLD = 0.05;

export function createSliders({ space, data }: View): Record<string, SliderRange> {
  const createIntegerRange = (min: number, max: number): SliderRange => ({
    min,
    max,
    unit: '',
    integer: true,
  });
  const { sd } = space.scales[0];
  return {
    experts: createIntegerRange(1, 15),
    active: createIntegerRange(5, 200),
    length: { min: sd / 50, max: 5 * sd, unit: data.unit },
    softness: { min: 0.003, max: 10, unit: '' },
    clusters: createIntegerRange(1, 20),
    support: { min: 1e-6, max: 1, unit: '' },
    candidates: createIntegerRange(1, 200),
    rounds: createIntegerRange(1, 6),
    sweeps: createIntegerRange(5, 300),
  };
}

export function computeMetrics(
  view: View,
  { mixture: { experts }, bound }: Trained,
  atRows: ExpertPredictions,
): Metric[] {
  return [
    {
      name: 'regimes',
      label: 'Regimes',
      help: 'The experts that survived. Another seed may find another number.',
      value: experts.length,
      isHeadline: true,
    },
    {
      name: 'two_modes_share',
      label: 'Multimodal rows',
      help: 'The fraction of rows at whose location the predictive density has separate modes.',
      value: mean(flagMultimodal(view, atRows)),
      unit: 'share',
      isHeadline: true,
    },
    {
      name: 'lower_bound_per_row',
      label: 'ELBO per row',
      help: 'The evidence lower bound that training maximised, in standard units. Of two fits to the same columns, prefer the higher.',
      value: bound / view.data.x.length,
      isHeadline: true,
    },
    {
      name: 'ellipses',
      label: 'Gate components',
      help: 'The Gaussian clusters that make up the regimes’ input regions.',
      value: experts.flatMap(({ clusters }) => clusters).length,
    },
  ];
}

export function createExpertTable({ space, data }: View, experts: Expert[]): ResultTable {
  const lengths = space.names.map((name, k) => `Length, ${name}${k < COORDINATES ? ` (${data.unit})` : ''}`);
  return {
    name: 'regimes',
    title: 'Regimes',
    columns: ['Regime', 'Share', space.isLog ? 'Noise sd, log' : 'Noise sd', ...lengths],
    rows: experts.map((expert, l) => {
      const [{ basis, noise }] = expert.regressors;
      const sd = space.response.sd * Math.sqrt(getNoiseVariance(noise));
      return [
        formatRegimeName(l),
        getEffectiveRowCount(expert) / data.x.length,
        sd,
        ...space.scales.map(({ sd }, k) => sd * basis.lengths[k]),
      ];
    }),
    clusters: experts.map((_, l) => l + 1),
  };
}

export function createCharts({ data }: View, { trace }: Trained): Chart[] {
  const createChart = (name: string, title: string, label: string, y: number[]): Chart => ({
    name,
    title,
    x: { label: 'Sweep', fromZero: true },
    y: { label },
    series: [{ label, mark: y.length > 1 ? 'line' : 'dots', x: y.map((_, i) => i + 1), y }],
  });
  return [
    createChart(
      'training',
      'Training',
      'ELBO per row',
      trace.map(({ bound }) => bound / data.x.length),
    ),
    createChart(
      'pruning',
      'Pruning',
      'Regimes',
      trace.map(({ experts }) => experts),
    ),
  ];
}

function createExpertNotices({ data }: View, expert: Expert, l: number): Notice[] {
  const rows = findIndicesWhere(data.x.length, (row) => expert.responsibilities[row] > 0.5);
  if (rows.length === 0) return [];
  if (rows.length < FEW_ROWS) {
    const rowList = formatRowList(rows.map((row) => data.sourceRows[row]).sort((a, b) => a - b));
    return [
      createInfoNotice(
        `${formatRegimeName(l)} holds only ${rowList}. Check for outliers there, or lower the number of regimes.`,
      ),
    ];
  }
  const [low, high] = range(pick(data.response.values, rows));
  if (low < high) return [];
  return [
    createInfoNotice(
      `${formatRegimeName(l)} is ${formatCount(rows.length, 'row')} that all read ${low}, so it has next to no noise.`,
    ),
  ];
}

export function createNotices(view: View, trained: Trained, atRows: ExpertPredictions): Notice[] {
  const { data, space, isPublished } = view;
  const notices = [
    ...createSkewNotices({ data, isLog: space.isLog, response: data.response.values }),
    ...trained.mixture.experts.flatMap((expert, l) => createExpertNotices(view, expert, l)),
  ];
  const fraction = mean(flagMultimodal(view, atRows));
  if (fraction > MULTIMODAL_FRACTION_THRESHOLD)
    notices.push(
      createInfoNotice(
        `At ${formatPercentage(fraction, 2)} of the rows the predictive density is multimodal. There the estimate falls between them, and an interval ` +
          'spans both: see the layer of the most probable regime.',
      ),
    );
  if (isPublished)
    notices.push(
      createWarningNotice(
        'As published, the intervals leave out the uncertainty of each regime’s surface and of the gate. They are too narrow, most of all far from the rows.',
      ),
    );
  return notices;
}
