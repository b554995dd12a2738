// Standardises each variable at each site over the replicates (Krock et al., 2025, §4.1), optionally by calendar month.
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import { getCalendarMonth, isDated, type Timeline } from '../../data/time/timeline';
import { createNaNArray, getRowView, zeros, type Matrix } from '../../numeric/matrix';
import { mean, sum, filterFinite } from '../../numeric/statistics';
import type { Panel } from './panel';

export type Season = 'months' | 'means' | 'none';

export interface Anomalies {
  season: Season;
  groupOfStep: Int32Array;
  /** Row group · p + i belongs to variable i, with a column for each site. An sd of 0 marks a constant series. */
  centres: Matrix;
  sds: Matrix;
  /** The number of observations behind each centre. */
  counts: Matrix;
  /** Laid out as the panel's values. A constant series carries no information, and is set to NaN. */
  standardised: Matrix;
}

/** The numbers of replicates that a calendar month needs for its own mean, and for its own sd. */
const MIN_REPLICATES = { means: 3, months: 15 };
const ROUNDING_TOLERANCE = 1e-12;

function chooseSeason(requested: Season | 'auto', timeline: Timeline, replicates: number[]): Season {
  if (requested === 'none' || (requested === 'auto' && !isDated(timeline))) return 'none';
  if (!isDated(timeline))
    throw new InputError(
      `${quote(timeline.column)} holds no dates, so it has no months to take out. Set season to none.`,
    );
  const counts = new Float64Array(12);
  for (const step of replicates) counts[getCalendarMonth(timeline, step)!]++;
  const present = counts.filter((count) => count > 0).sort();
  const medianCount = present[present.length >> 1];
  if (requested === 'auto')
    return present.length === 1 || medianCount < MIN_REPLICATES.means
      ? 'none'
      : medianCount < MIN_REPLICATES.months
        ? 'means'
        : 'months';
  if (medianCount >= MIN_REPLICATES.means) return requested;
  throw new InputError(
    `Most calendar months have fewer than ${MIN_REPLICATES.means} replicates, too few for a mean. Set season to none.`,
  );
}

/** Sums over the observations of each group, variable and site. */
function sumByGroup(
  { values, names }: Panel,
  groupOfStep: Int32Array,
  groups: number,
  getTerm: (value: number, cell: number) => number,
): Matrix {
  const width = names.length * values.columns;
  const totals = zeros(groups * names.length, values.columns);
  values.data.forEach((value, entry) => {
    const cell = groupOfStep[Math.floor(entry / width)] * width + (entry % width);
    if (!Number.isNaN(value)) totals.data[cell] += getTerm(value, cell);
  });
  return totals;
}

/**
 * A site with too few observations in a month takes the other sites' mean for it, plus its average difference from
 * them.
 */
function imputeCentres(centres: Matrix, counts: Matrix, p: number): void {
  const groups = centres.rows / p;
  for (let i = 0; i < p; i++) {
    const groupRows = Array.from({ length: groups }, (_, group) => getRowView(centres, group * p + i));
    const common = groupRows.map((row) => mean(filterFinite(row)));
    const overall = mean(filterFinite(Float64Array.from(common)));
    for (let site = 0; site < centres.columns; site++) {
      const siteCounts = Float64Array.from(groupRows, (_, group) => getRowView(counts, group * p + i)[site]);
      const offset =
        sum(
          siteCounts.map((count, group) =>
            count > 0 ? count * (groupRows[group][site] - common[group]) : 0,
          ),
        ) / sum(siteCounts);
      siteCounts.forEach((count, group) => {
        if (count < 2)
          groupRows[group][site] = (Number.isNaN(common[group]) ? overall : common[group]) + offset;
      });
    }
  }
}

export function standardise(panel: Panel, timeline: Timeline, requested: Season | 'auto'): Anomalies {
  const { values, names, replicates } = panel;
  const season = chooseSeason(requested, timeline, replicates);
  const groups = season === 'none' ? 1 : 12;
  const groupOfStep = new Int32Array(timeline.count).map((_, step) =>
    groups > 1 ? getCalendarMonth(timeline, step)! : 0,
  );
  const width = names.length * values.columns;

  const counts = sumByGroup(panel, groupOfStep, groups, () => 1);
  const centres = sumByGroup(panel, groupOfStep, groups, (value) => value);
  centres.data = centres.data.map((total, cell) => total / counts.data[cell]);
  imputeCentres(centres, counts, names.length);

  const squares = sumByGroup(panel, groupOfStep, groups, (value, cell) => (value - centres.data[cell]) ** 2);
  const [pooled, degreesOfFreedom] = [new Float64Array(width), new Float64Array(width)];
  counts.data.forEach((count, cell) => {
    pooled[cell % width] += squares.data[cell];
    degreesOfFreedom[cell % width] += count > 1 ? count - 1 : count;
  });
  const sds = {
    ...counts,
    data: counts.data.map((count, cell) => {
      const hasMonthlySd = season === 'months' && count >= MIN_REPLICATES.means;
      const sd = Math.sqrt(
        hasMonthlySd
          ? squares.data[cell] / (count - 1)
          : pooled[cell % width] / degreesOfFreedom[cell % width],
      );
      return sd > ROUNDING_TOLERANCE * Math.abs(centres.data[cell]) ? sd : 0;
    }),
  };

  const standardised = { ...values, data: createNaNArray(values.data.length) };
  values.data.forEach((value, entry) => {
    const cell = groupOfStep[Math.floor(entry / width)] * width + (entry % width);
    if (sds.data[cell] > 0) standardised.data[entry] = (value - centres.data[cell]) / sds.data[cell];
  });
  return { season, groupOfStep, centres, sds, counts, standardised };
}
