import { describe, expect, test } from 'vitest';
import { openTable } from '../../../test/analyse.js';
import {
  formatStepDuration,
  formatStepLabel,
  getSeasonalPeriod,
  getStepIndex,
  getStepTime,
} from '../../data/time/timeline';
import { findColumn } from '../../data/table';
import { Random } from '../../numeric/random';
import { selectRowsInTimeRange, cutIntoSteps, assignSteps } from './steps';

/** Each of three stations is read at every one of the times, or at those that `times(station)` gives. */
async function createTable(times) {
  const lines = [0, 1, 2].flatMap((x) =>
    (Array.isArray(times) ? times : times(x)).map((time) => `${x},${x % 2},${time}`),
  );
  return openTable({ text: `x,y,when\n${lines.join('\n')}` }, { crs: 'planar' });
}

async function cut(times, length = null, takesLabels = false) {
  const { dataset, points } = await createTable(times);
  const [column, notices] = [findColumn(dataset.table, 'when'), []];
  const { timeline, steps } = cutIntoSteps(
    column,
    [...points.x.keys()],
    points,
    { length, takesLabels },
    notices,
  );
  return {
    timeline,
    steps: [...steps.subarray(0, steps.length / 3)],
    unit: formatStepDuration(timeline),
    last: formatStepLabel(timeline, timeline.count - 1),
    notices: notices.map(({ message }) => message).join('\n'),
  };
}

describe('steps follow the real gaps', () => {
  test.each([
    [['2020-02-27', '2020-02-28', '2020-03-01'], [0, 1, 3], '1 day', '2020-03-01'],
    [['2020-01-06', '2020-01-13', '2020-02-03'], [0, 1, 4], '1 week', '2020-02-03'],
    [['2020-01-01', '2020-01-03', '2020-01-06'], [0, 2, 5], '1 day', '2020-01-06'],
    [['2019-12-31', '2020-01-31', '2020-02-29', '2020-04-30'], [0, 1, 2, 4], '1 month', '2020-04-30'],
    [['2020-01-16', '2020-02-15', '2020-03-16'], [0, 1, 2], '1 month', '2020-03-16'],
    [['2020-07-01', '2020-08-01', '2020-09-01'], [0, 1, 2], '1 month', '2020-09'],
    [['2020-01-01', '2020-04-01', '2020-10-01'], [0, 1, 3], '3 months', '2020-10'],
    [['2000-01-01', '2001-01-01', '2005-01-01'], [0, 1, 5], '1 year', '2005'],
    [['2020-01-01T18:00', '2020-01-02T00:00', '2020-01-02T12:00'], [0, 1, 3], '6 hours', '2020-01-02 12:00'],
    [['2020-01-01T12:00', '2020-01-02T12:00'], [0, 1], '1 day', '2020-01-02'],
    [[1990, 1995, 2005], [0, 1, 3], '5 units of when', '2005'],
    [[1990, 1990.083, 1990.167, 1990.5], [0, 1, 2, 6], '0.08333 units of when', '1990.5'],
    [[20200130, 20200131, 20200201], [0, 1, 2], '1 day', '2020-02-01'],
    [[201911, 201912, 202001], [0, 1, 2], '1 month', '2020-01'],
  ])('%j', async (times, steps, unit, last) => {
    const actual = await cut(times);
    expect(actual).toMatchObject({ steps, unit, last });
    expect(actual.notices).not.toMatch(/irregular/);
  });
});

test('empty steps and repeated readings are counted', async () => {
  const { notices } = await cut(['2020-01-01', '2020-01-01', '2020-01-02', '2020-01-05']);
  expect(notices).toMatch(/5 steps of 1 day, from 2020-01-01 to 2020-01-05. 2 of them have no observation/);
  expect(notices).toMatch(/3 rows share a site and a step/);
});

test('daily readings at any hour fall in their days, with a warning', async () => {
  const random = new Random(1);
  const clock = () => `${10 + Math.floor(8 * random.uniform())}:${10 + Math.floor(50 * random.uniform())}`;
  const actual = await cut(() => [11, 12, 13, 15, 16].map((day) => `2020-01-${day} ${clock()}`));
  expect(actual).toMatchObject({ steps: [0, 1, 2, 4, 5], unit: '1 day' });
  expect(actual.notices).toMatch(/irregular.*step of 1 day/);
});

test('a step that the user gives gathers the readings', async () => {
  const days = ['2020-01-30', '2020-01-31', '2020-02-01', '2020-03-05'];
  expect(await cut(days, 'month')).toMatchObject({ steps: [0, 0, 1, 2], unit: '1 month' });
  expect(await cut(days, '2 Days')).toMatchObject({ steps: [0, 0, 1, 17] });
  expect(await cut([1, 2, 3, 4, 5], '2')).toMatchObject({ steps: [0, 0, 1, 1, 2] });
});

test.each([
  [['2020-01-01'], null, /one step.*at least 2/],
  [['2020-01-01', '2020-01-02'], '1 year', /one step.*shorter step/],
  [['2020-01-01', '2020-01-02', '2020-01-03', '2202-01-04'], null, /66,\d+ steps of 1 day.*mistyped/],
  [['spring', 'autumn'], null, /holds text, such as "spring"/],
  [['2020-01-01', '2020-01-02'], '3 fortnights', /cannot be "3 fortnights"/],
  [[1, 2], '1 day', /times are numbers/],
])('%j with the step %s is refused', (times, length, message) =>
  expect(cut(times, length)).rejects.toThrow(message),
);

test('replicates may be named, and one is too few', async () => {
  expect(await cut(['run10', 'run2', 'run1'], null, true)).toMatchObject({ steps: [2, 1, 0], last: 'run10' });
  await expect(cut(['run1'], null, true)).rejects.toThrow(/single replicate/);
});

test('a step begins at its own time, on any calendar', async () => {
  for (const times of [
    ['1899-12-01', '1900-03-01'],
    ['1969-12-31T23:00', '1970-01-01T01:00'],
    [-0.3, 0.4],
  ]) {
    const { timeline } = await cut(times);
    for (let step = 0; step < 500; step++)
      expect(getStepIndex(timeline, getStepTime(timeline, step))).toBe(step);
  }
  expect(getSeasonalPeriod((await cut(['2020-01-01', '2020-04-01'])).timeline)).toBe(4);
});

test('the times of a second table are read against the data’s', async () => {
  const { timeline } = await cut(['2020-01-10', '2020-01-11']);
  const { table } = (await createTable(['2020-01-09', '2020-01-11 15:00', '2020-01-20'])).dataset;
  const [steps, notices] = [assignSteps(table, timeline), []];
  expect([...steps.subarray(0, 3)]).toEqual([-1, 1, 10]);
  expect(selectRowsInTimeRange([0, 1, 2], steps, timeline, true, notices)).toEqual([1, 2]);
  expect(notices[0].message).toMatch(/Left out 1 row with no time from 2020-01-10.*row 1/);
  expect(selectRowsInTimeRange([1, 2], steps, timeline, false, [])).toEqual([1]);
  const numbered = (await createTable([1, 2])).dataset.table;
  expect(() => assignSteps(numbered, timeline)).toThrow(/holds numbers, where the data have dates/);
});
