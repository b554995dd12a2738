import { describe, expect, test } from 'vitest';
import { openTable, readText } from '../../../test/analyse.js';
import { createCfTimeFormatter } from '../../data/formats/cf-time';
import { findColumn } from '../../data/table';
import { describeZone, findStep, formatStepLabel, getStepTimestamp } from '../../data/time/timeline';
import { createTimeAxes } from '../../data/write/cf';
import { DEFAULT_LAYOUT } from '../recipe/layout';
import { listPanelDates, resolvePanelSteps, convertStepsToDates } from './panel-dates';
import { cutIntoSteps, assignSteps } from './steps';

const HOUR = 3.6e6;

/** One list of times for each station. */
function formatStations(...stationTimes) {
  const lines = stationTimes.flatMap((times, x) => times.map((time) => `${x},${x % 2},${time}`));
  return `lon,lat,date\n${lines.join('\n')}`;
}

async function cutTable(text, length = null) {
  const { dataset, points } = await openTable({ text }, { x: 'lon', y: 'lat', crs: 'planar' });
  const [column, notices] = [findColumn(dataset.table, 'date'), []];
  const { timeline, steps } = cutIntoSteps(column, [...points.x.keys()], points, { length }, notices);
  return {
    timeline,
    steps: [...steps],
    entries: column.values,
    stamps: Array.from(steps, (step) => getStepTimestamp(timeline, step)),
    zone: describeZone(timeline),
    notices: notices.map(({ message }) => message).join('\n'),
  };
}

const cutTimes = (times, length) => cutTable(formatStations(times, times), length);
const cutFixture = (name, length) => cutTable(readText(`test/fixtures/dates/${name}.csv`), length);

async function findPredictionStamps(timeline, times) {
  const { dataset } = await openTable(
    { text: formatStations(times, []) },
    { x: 'lon', y: 'lat', crs: 'planar' },
  );
  return Array.from(assignSteps(dataset.table, timeline), (step) => getStepTimestamp(timeline, step));
}

/** Instants from `start`, written in Berlin's local time of 2021. */
function listBerlinTimes(start, count, hours) {
  return Array.from({ length: count }, (_, i) => {
    const instant = Date.parse(start) + i * hours * HOUR;
    const offset =
      instant >= Date.parse('2021-03-28T01:00Z') && instant < Date.parse('2021-10-31T01:00Z') ? 2 : 1;
    return `${new Date(instant + offset * HOUR).toISOString().slice(0, 19)}+0${offset}:00`;
  });
}

async function readNetCdfTimes(timeline) {
  const [{ attributes, parts }] = createTimeAxes(timeline, timeline.count).variables;
  const view = new DataView(await new Blob(parts).arrayBuffer());
  const formatTime = createCfTimeFormatter(attributes.units, attributes.calendar);
  const times = Array.from({ length: timeline.count }, (_, i) => formatTime(view.getFloat64(8 * i)));
  return { times, zone: attributes.time_zone };
}

describe.each([
  ['zoned', '1 day', 10, 'UTC+02:00', '1987-06-03'],
  ['monthzone', '1 month', 10, 'UTC+01:00', '2020-01'],
  ['london', '1 day', 10, 'UTC+00:00/+01:00', '2021-03-22'],
  ['hourz', '1 hour', 25, 'UTC-05:00', '2021-06-03 09:00'],
  ['yearend', '1 year', 10, undefined, '2003-12-31'],
])('%s.csv', (name, stepLength, width, zone, firstLabel) => {
  test.each([null, stepLength])('keeps every row’s date with the step %s', async (length) => {
    const actual = await cutFixture(name, length);
    const expected = actual.entries.map((entry) => entry.slice(0, width));
    expect(actual).toMatchObject({ stamps: expected, zone, timeline: { count: 12 } });
    expect(actual.notices).not.toMatch(/irregular|share a site|no observation/);
    expect(formatStepLabel(actual.timeline, 0)).toBe(firstLabel);
    expect(await readNetCdfTimes(actual.timeline)).toEqual({ times: [...new Set(expected)].sort(), zone });
  });
});

describe.each(['2021-03-27T00:00Z', '2021-10-30T00:00Z'])('across the clock change after %s', (start) => {
  test.each([
    [1, null],
    [1, '1 hour'],
    [0.5, null],
    [6, null],
    [6, '6 hours'],
  ])('observations every %d hours get one step each, with the step %s', async (hours, length) => {
    const times = listBerlinTimes(start, 60, hours);
    const { timeline, stamps } = await cutTimes(times, length);
    expect([timeline.count, stamps.slice(0, 60)]).toEqual([60, times]);
    expect(new Set(times.map((_, step) => formatStepLabel(timeline, step))).size).toBe(60);
    expect(times.map((time) => findStep(timeline, time))).toEqual([...times.keys()]);
    expect((await readNetCdfTimes(timeline)).times.map(Date.parse)).toEqual(times.map(Date.parse));
  });

  test('hours are gathered into local days, and a daily UTC schedule is regular', async () => {
    for (const [hours, length] of [
      [1, '1 day'],
      [24, null],
    ]) {
      const { stamps, entries, notices } = await cutTimes(listBerlinTimes(start, 72, hours), length);
      expect(stamps).toEqual(entries.map((entry) => entry.slice(0, 10)));
      expect(notices).not.toMatch(/irregular/);
    }
  });
});

test('a local schedule of 6 hours stays on the local clock', async () => {
  const times = [
    '27T12:00:00+01',
    '27T18:00:00+01',
    '28T00:00:00+01',
    '28T06:00:00+02',
    '28T12:00:00+02',
  ].map((time) => `2021-03-${time}:00`);
  const { timeline, stamps } = await cutTimes(times);
  expect([timeline.count, stamps.slice(0, 5)]).toEqual([5, times]);
});

test('stations in different zones share local days, and simultaneous hours', async () => {
  const listDays = (offset) => [1, 2, 3].map((day) => `2020-01-0${day}T00:00${offset}`);
  const daily = await cutTable(formatStations(listDays('+09:00'), listDays('-05:00')));
  expect(daily).toMatchObject({ steps: [0, 1, 2, 0, 1, 2], zone: 'UTC-05:00/+09:00' });
  expect(daily.stamps[0]).toBe('2020-01-01');
  const listHours = (first, offset) => [0, 1, 2].map((i) => `2020-01-01T${first + i}:00${offset}`);
  const hourly = await cutTable(
    formatStations(listHours(11, '-05:00'), listHours(11, '-05:00'), listHours(10, '-06:00')),
  );
  expect(hourly).toMatchObject({ steps: [0, 1, 2, 0, 1, 2, 0, 1, 2], zone: 'UTC-05:00' });
  expect(hourly.stamps[6]).toBe('2020-01-01T11:00:00-05:00');
});

test('appended rows without an offset are in the data’s zone', async () => {
  const { stamps } = await cutTimes(['2020-01-01T09:00-05:00', '2020-01-01T10:00-05:00', '2020-01-01 11:00']);
  expect(stamps[2]).toBe('2020-01-01T11:00:00-05:00');
});

test.each([
  ['zoned', ['1987-06-05', '1987-06-04T22:00Z', '1987-06-05T23:00+02:00'], Array(3).fill('1987-06-05')],
  ['london', ['2021-03-29T23:00Z', '2021-04-05T00:00+01:00'], ['2021-03-30', '2021-04-05']],
  ['monthzone', ['2021-04-01T00:00+02:00', '2020-12-31T23:00Z'], ['2021-04-01', '2021-01-01']],
  ['hourz', ['2021-06-03 10:00', '2021-06-03T15:00Z'], Array(2).fill('2021-06-03T10:00:00-05:00')],
  ['yearend', ['2004-06-30', '2016-12-31'], ['2004-12-31', '2016-12-31']],
])('prediction times are placed in the zone of %s.csv', async (name, times, expected) => {
  expect(await findPredictionStamps((await cutFixture(name)).timeline, times)).toEqual(expected);
});

test.each([
  [['2019-11-30', '2019-12-31', '2020-01-31'], '2020-02-29'],
  [['2020-03-31', '2020-06-30', '2020-09-30'], '2020-12-31'],
  [['2020-01-16', '2020-02-15', '2020-03-16'], '2020-04-16'],
])('the monthly dates %j are kept, and continue with %s', async (times, forecast) => {
  const { timeline } = await cutTimes(times);
  expect([0, 1, 2, 3].map((step) => getStepTimestamp(timeline, step))).toEqual([...times, forecast]);
});

test('NetCDF times keep the offset of their units', () => {
  expect(createCfTimeFormatter('days since 2020-01-01 00:00 +09:00')(1)).toBe('2020-01-02T00:00:00+09:00');
  expect(createCfTimeFormatter('hours since 2020-02-28 00:00 -3:30', 'noleap')(25)).toBe(
    '2020-03-01T01:00:00-03:30',
  );
});

test('panel dates select the steps that contain them', async () => {
  const [daily, halfDaily, weekly] = await Promise.all(
    [null, '12 hours', 'week'].map((each) => cutFixture('zoned', each)),
  );
  const resolveLabels = (layout, { timeline }, notices = []) => {
    const clock = { timeline, steps: timeline.count };
    return resolvePanelSteps(listPanelDates(layout, clock), clock, notices).map((step) =>
      formatStepLabel(timeline, step),
    );
  };
  const stored = { ...DEFAULT_LAYOUT, steps: [2, 3, 8] };
  expect(resolveLabels(stored, daily)).toEqual(['1987-06-05', '1987-06-06', '1987-06-11']);
  const [layout, notices] = [convertStepsToDates(stored, daily.timeline), []];
  expect(resolveLabels(layout, halfDaily)).toEqual([
    '1987-06-05 00:00',
    '1987-06-06 00:00',
    '1987-06-11 00:00',
  ]);
  expect(resolveLabels(layout, weekly, notices)).toEqual(['1987-06-03', '1987-06-10']);
  expect(notices[0].message).toMatch(/share one panel/);
});
