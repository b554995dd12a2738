// Over time, the pilot fit sees a few steps with their means taken out, laid far apart on one plane so that they count
// as independent.
import { InputError } from '../../../base/errors';
import { pick } from '../../../numeric/matrix';
import { mean, rootMeanSquare } from '../../../numeric/statistics';
import type { ModelData } from '../../contract';
import { buildProblem, sortRowsByLocation, type Problem } from '../../shared/gp/problem';

/** Steps are pooled until they have this many rows on average. */
const MIN_ROWS_PER_PERIOD = 10;
const TARGET_ROWS = 300;
/** The distance between periods on the plane, in units of the data's extent. */
const PERIOD_SEPARATION = 20;
/** Multiples of the golden ratio fall evenly over the record, however many are taken. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** The rows of each non-empty period, which is a run of steps. */
function groupIntoPeriods(data: ModelData): number[][] {
  const steps = data.steps!;
  const length = Math.ceil((MIN_ROWS_PER_PERIOD * data.timeline!.count) / steps.length);
  const periods: number[][] = [];
  for (const row of sortRowsByLocation(data)) (periods[Math.floor(steps[row] / length)] ??= []).push(row);
  return periods.filter(Boolean);
}

/** The problem for the pilot, and the sd of the means that were taken out. */
export function createPilotProblem(problem: Problem): { anomalies: Problem; levelSd: number } {
  const { data, residuals, extent } = problem;
  const periods = groupIntoPeriods(data).map((rows, i) => ({
    rows,
    level: mean(pick(residuals, rows)),
    rank: (0.5 + i * GOLDEN) % 1,
  }));
  const [x, y, values, sourceRows]: number[][] = [[], [], [], []];
  for (const [i, { rows, level }] of periods.toSorted((a, b) => a.rank - b.rank).entries()) {
    if (values.length >= TARGET_ROWS && values.some((value) => Math.abs(value) > 1e-9 * Math.abs(level)))
      break;
    for (const row of rows) {
      x.push(data.x[row] + i * PERIOD_SEPARATION * extent);
      y.push(data.y[row]);
      values.push(residuals[row] - level);
      sourceRows.push(data.sourceRows[row]);
    }
  }
  const response = { name: data.response.name, values: Float64Array.from(values) };
  if (rootMeanSquare(response.values) < 1e-9 * rootMeanSquare(residuals))
    throw new InputError(
      'At each step all the sites have the same value, so there is no surface to fit. Choose a model of one series for each site.',
    );
  const locations = { x: Float64Array.from(x), y: Float64Array.from(y) };
  const anomalies = buildProblem(
    { ...locations, unit: data.unit, sourceRows, response, predictors: [] },
    false,
    'constant',
  );
  anomalies.extent = extent;
  return { anomalies, levelSd: rootMeanSquare(Float64Array.from(periods, ({ level }) => level)) };
}
