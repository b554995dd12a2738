// Filters, row numbers, impossible coordinates and join keys.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { analyse, createFile, openTable } from '../../../test/analyse.js';
import { guessJoinKeys } from '../../data/join';
import { readDataset } from '../../data/read';
import { readSpacing } from '../../data/time/spacing';
import { parseTypedNumber } from '../../data/typed-number';
import { Loader } from './load';

const WELLS = readFileSync('test/fixtures/wells.csv', 'utf8');

const joinMessages = ({ notices }) => notices.map(({ message }) => message).join('\n');
const createFilter = (column, test, type) => ({ kind: 'filter', filters: [{ column, test, type }] });
const readTable = async (text) => (await readDataset('file', new Blob([text]))).table;
const loadSource = (text, source, other) =>
  new Loader().load(
    { file: 'a.csv', ...source },
    { ...createFile(text), attached: other && { 'b.csv': createFile(other) } },
  );

/** `edits` are [row number, column index, text]. */
function editWells(...edits) {
  const lines = WELLS.trim()
    .split('\n')
    .map((line) => line.split(','));
  for (const [rowNumber, column, text] of edits) lines[rowNumber][column] = text;
  return lines.map((cells) => cells.join(',')).join('\n');
}

describe('a filter', () => {
  test.each([
    ['1', 'number', 'text', 27],
    ['1', 'text', 'number', 71],
    ['<2', undefined, 'text', 27],
    ['=0..1', undefined, 'text', 27],
  ])('%s written for %s keeps its rows when the column is %s', async (test, written, current, rowCount) => {
    const steps = [createFilter('zone', test, written)];
    const { table } = await loadSource(WELLS, { types: { zone: current }, steps });
    expect(table.rows).toBe(rowCount);
    expect(table.columns.at(-1).type).toBe(current);
  });

  test('written for text still tells 007 from 7 after the column becomes numeric', async () => {
    const steps = [createFilter('code', '=007', 'text')];
    const { table } = await loadSource('code,v\n007,1\n7,2\n', { types: { code: 'number' }, steps });
    expect([...table.columns[1].values]).toEqual([1]);
  });

  test('on text with detection limits still finds them', async () => {
    const steps = [createFilter('v', '<0.5')];
    const { table } = await loadSource('id,v\n1,<0.5\n2,0.2\n3,4\n', { steps });
    expect(table.columns[1].values).toEqual(['<0.5']);
  });
});

describe('after a filter, messages give the row number in the file', () => {
  const steps = [createFilter('site', '!=W002'), createFilter('depth', '!=48')];

  test('for the reader, the coordinates, a derived column and the fit', async () => {
    const text = editWells([30, 3, '-9999'], [40, 1, ''], [50, 3, '']);
    const derive = { kind: 'derive', name: 'logged', operation: 'log', columns: ['nitrate'] };
    const options = { model: 'kriging', response: 'nitrate', data: { steps: [...steps, derive] } };
    const { analysis, notices } = await analyse(text, options);
    expect(joinMessages(analysis.georeferenced.dataset)).toMatch(
      /-9999 in row 30[^]*"logged" is missing in row 30/,
    );
    expect(notices).toMatch(/no coordinates: row 40[^]*"nitrate": row 50/);
    await expect(analyse(text, { ...options, parameters: { transform: 'log' } })).rejects.toThrow(
      'negative in row 30',
    );
  });
});

describe('impossible coordinates', () => {
  test.each([
    ['a latitude', [7, 2, '401.5'], {}],
    ['a latitude that would be a longitude', [7, 2, '152'], {}],
    ['a longitude', [7, 1, '401.5'], {}],
    ['a latitude in a given system', [7, 2, '401.5'], { crs: 'EPSG:4258' }],
  ])('%s leaves out only its row', async (_, edit, source) => {
    const georeferenced = await openTable({ text: editWells(edit) }, source);
    expect(georeferenced.world.x.filter(Number.isNaN)).toHaveLength(1);
    expect(georeferenced.world.x[6]).toBeNaN();
    expect(joinMessages(georeferenced)).toMatch(
      /^Left out 1 row with impossible coordinates: row 7 lies at [^\n]*$/,
    );
  });

  test('exchanged columns that only just pass 90° are refused, with the swap offered', async () => {
    const rows = Array.from({ length: 30 }, (_, i) => `${24 + i / 10},${87.2 + i / 10}`);
    await expect(openTable({ text: `lon,lat\n${rows.join('\n')}` })).rejects.toMatchObject({
      commandLineHint: expect.stringContaining('--swap'),
    });
  });
});

describe('join keys', () => {
  const createLookup = (formatKey) =>
    'Site,yield\n' +
    Array.from({ length: 40 }, (_, i) => `${formatKey(`W${String(i + 1).padStart(3, '0')}`)},${30 + i}`).join(
      '\n',
    );

  test('that differ in case are proposed and matched', async () => {
    const lookup = createLookup((site) => site.toLowerCase());
    const keys = guessJoinKeys(await readTable(WELLS), await readTable(lookup));
    expect(keys).toEqual({ key: 'site', otherKey: 'Site' });
    const joined = await loadSource(
      WELLS,
      { steps: [{ kind: 'join', source: { file: 'b.csv' }, ...keys }] },
      lookup,
    );
    expect(joined.table.columns.at(-1).values[2]).toBe(32);
    expect(joinMessages(joined)).toContain('Letter case was ignored to match 40 rows');
  });

  test('are preferred to measurements that share more values', async () => {
    const lookup = createLookup((site) => (site < 'W006' ? site : `X${site}`));
    expect(guessJoinKeys(await readTable(WELLS), await readTable(lookup))).toEqual({
      key: 'site',
      otherKey: 'Site',
    });
  });

  test('stay case-sensitive if a table distinguishes by case', async () => {
    const steps = [{ kind: 'join', source: { file: 'b.csv' }, key: 'id', otherKey: 'id' }];
    const { table } = await loadSource('id,v\nab,1\nAB,2\n', { steps }, 'id,w\nAB,5\nzz,6\n');
    expect([...table.columns.at(-1).values]).toEqual([NaN, 5]);
  });
});

test.each([
  ['1,000', 1000],
  ['1 000', 1000],
  ['0,5', 0.5],
  ['−1,234.5', -1234.5],
  ['1e-3', 0.001],
  ['1,2,3', NaN],
])('the typed number %s is %d', (text, expected) => expect(parseTypedNumber(text)).toBe(expected));

test('a numeric time step accepts a thousands separator', () => {
  expect(readSpacing('1,000', { distinct: Float64Array.of(0, 5000), areDates: false }).length).toBe(1000);
});
