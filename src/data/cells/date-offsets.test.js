import { expect, test } from 'vitest';
import { summariseColumns } from '../../analysis/views/inspect';
import { getCellWindow } from '../../analysis/views/table-window';
import { findMatchingRows } from '../filter';
import { joinDatasets } from '../join';
import { readDataset } from '../read';

const TIMES = ['2021-03-28T00:00:00+01:00', '2021-03-29T00:00:00+02:00', '2021-03-30T00:00:00+02:00'];

function readDates(dates, valueName = 'value') {
  return readDataset(
    'dates.csv',
    new Blob([`date,${valueName}\n${dates.map((date, row) => `${date},${row}`).join('\n')}`]),
  );
}

test.each([
  ['2021-03-29', [1]],
  ['>=2021-03-29', [1, 2]],
  ['<2021-03-29 00:00', [0]],
  ['2021-03-28T22:00Z', [1]],
  ['2021-03-29..2021-03-29T22:00Z', [1, 2]],
])('the filter %s compares local times unless it states an offset', async (filter, expected) => {
  const { table } = await readDates(TIMES);
  expect(findMatchingRows(table, [{ column: 'date', test: filter }])).toEqual(expected);
});

test.each([
  [['2021-03-30', '2021-03-29', '2021-03-28']],
  [['2021-03-29T22:00Z', '2021-03-28T22:00Z', '2021-03-27T23:00Z']],
])('zoned times join to %j', async (dates) => {
  const keys = { key: 'date', otherKey: 'date' };
  const { table } = joinDatasets(await readDates(TIMES), await readDates(dates, 'rain'), 'rain.csv', keys);
  expect([...table.columns.at(-1).values]).toEqual([2, 1, 0]);
});

test('the table and the column summary keep the offsets of the file', async () => {
  const { table } = await readDates(TIMES);
  expect(getCellWindow(table, [0, 1, 2], 0, 1).flat()).toEqual(TIMES);
  expect(summariseColumns(table)[0]).toMatchObject({ min: TIMES[0], max: TIMES[2], sample: TIMES });
});
