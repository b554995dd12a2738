// Tables in any common encoding, delimiter and notation must be read as the same values.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { getColumnValues } from '../../test/analyse.js';
import { applyOverrides } from '../analysis/recipe/source-overrides';
import { readDataset } from './read';
import { getNumberColumn } from './table';
import { writeCsv } from './write-csv';

const read = (contents, reading) => readDataset('file', new Blob([contents]), reading);
const getTimes = ({ table }, name) => [...table.columns.find((column) => column.name === name).times];
const padTwoDigits = (value) => String(value).padStart(2, '0');

/** Reads `contents` after applying the notice fix that has this label. */
async function readWithFix(contents, label) {
  const { flags } = (await read(contents)).notices
    .flatMap(({ fixes = [] }) => fixes)
    .find((fix) => fix.label === label);
  return read(contents, applyOverrides({}, flags));
}

/** The inverse of the platform's decoder, for one- and two-byte code pages. */
function createEncoder(encoding) {
  const codes = new Map();
  const add = (...bytes) =>
    codes.set(new TextDecoder(encoding).decode(Uint8Array.from(bytes), { stream: true }), bytes);
  if (!encoding.startsWith('windows'))
    for (let lead = 0x81; lead < 0xff; lead++) for (let trail = 0x40; trail < 0xff; trail++) add(lead, trail);
  for (let byte = 0; byte < 256; byte++) add(byte);
  return (text) => Uint8Array.from([...text].flatMap((character) => codes.get(character)));
}

const ENCODINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\uFEFF${text}`),
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
  createEncoder('windows-1252'),
];
const formatMonth = (date, month) => date.toLocaleString('en', { month, timeZone: 'UTC' });
const DATES = [
  (date) => date.toISOString().slice(0, 10),
  (date) => date.toISOString(),
  (date) => `${date.getUTCFullYear()}/${date.getUTCMonth() + 1}/${date.getUTCDate()}`,
  (date) =>
    `${padTwoDigits(date.getUTCDate())}.${padTwoDigits(date.getUTCMonth() + 1)}.${date.getUTCFullYear()}`,
  (date) => `${date.getUTCMonth() + 1}/${date.getUTCDate()}/${date.getUTCFullYear()} 12:00 AM`,
  (date) => `${date.getUTCDate()}-${formatMonth(date, 'short')}-${padTwoDigits(date.getUTCFullYear() % 100)}`,
  (date) => `${formatMonth(date, 'long')} ${date.getUTCDate()}, ${date.getUTCFullYear()}`,
];

function formatSexagesimal(seconds, [degree, minute, second], isSigned) {
  const size = Math.abs(seconds);
  const text = `${Math.floor(size / 3600)}${degree}${Math.floor(size / 60) % 60}${minute}${size % 60}${second}`;
  return isSigned ? `${seconds < 0 ? '-' : ''}${text}` : `${text}${seconds < 0 ? 'S' : 'N'}`;
}

const rowArbitrary = fc.record({
  hundredths: fc.option(fc.integer({ min: -1e9, max: 1e9 }), { nil: NaN }),
  seconds: fc.integer({ min: -324000, max: 324000 }),
  day: fc.integer({ min: 0, max: 20_000 }),
  town: fc.constantFrom('Köln', 'Besançon', 'São Paulo', 'a; b, c', 'The "Rock"', '=1+1', '<b>'),
  code: fc.constantFrom('01067', '50667', '12345678901234567890', '12E3'),
});
/** This row's day determines the date order, and its code marks the column as one of codes. */
const FIRST = { hundredths: 123456, seconds: 183570, day: 18_319, town: 'Málaga', code: '007' };

const styleArbitrary = fc.record({
  encode: fc.constantFrom(...ENCODINGS),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  delimiter: fc.constantFrom(',', ';', '\t', '|', '  '),
  marks: fc.constantFrom(['.', ''], ['.', ','], ['.', "'"], [',', ''], [',', '.'], [',', '\u00a0']),
  blank: fc.constantFrom('', 'NA', 'n/a', '#N/A', 'NaN', 'NULL', '-', '.', '?', 'None', '#DIV/0!'),
  above: fc.constantFrom([], ['Survey'], ['Soil survey, 2020', ''], ['# Exported', '# By hand']),
  below: fc.constantFrom([], [''], ['', 'Provisional']),
  hasEmptyRows: fc.boolean(),
  quotesAll: fc.boolean(),
  date: fc.constantFrom(...DATES),
  signs: fc.constantFrom(['°', "'", '"'], ['° ', "' ", "''"], [' ', ' ', ' '], [':', ':', '']),
  isSigned: fc.boolean(),
  recase: fc.constantFrom(
    (name) => name,
    (name) => name.toUpperCase(),
  ),
});

function writeTable(rows, { marks: [decimal, thousands], delimiter, ...options }) {
  const formatNumber = (hundredths) => {
    const [whole, part] = (hundredths / 100).toFixed(2).split('.');
    return Number.isNaN(hundredths)
      ? options.blank
      : `${whole.replace(/\B(?=(\d{3})+$)/g, thousands)}${decimal}${part}`;
  };
  const needsQuotes = (cell) =>
    options.quotesAll ||
    cell.includes(delimiter[0]) ||
    cell.includes('"') ||
    (cell === '' && delimiter === '  ');
  const formatLine = (cells) =>
    cells.map((cell) => (needsQuotes(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(delimiter);
  const body = rows.flatMap(({ hundredths, seconds, day, town, code }) => [
    formatLine([
      town,
      formatNumber(hundredths),
      formatSexagesimal(seconds, options.signs, options.isSigned).trim(),
      options.date(new Date(day * 864e5)),
      code,
    ]),
    ...(options.hasEmptyRows ? [delimiter.repeat(4)] : []),
  ]);
  return options.encode(
    [
      ...options.above,
      formatLine(['town', 'value', 'lat', 'day', 'code'].map(options.recase)),
      ...body,
      ...options.below,
    ].join(options.lineEnd),
  );
}

test('a table reads the same however it is saved', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(rowArbitrary, { minLength: 2, maxLength: 12 }),
      styleArbitrary,
      async (rest, options) => {
        const rows = [FIRST, ...rest];
        const dataset = await read(writeTable(rows, options));
        const getValues = (name) => getColumnValues(dataset)[options.recase(name)];
        expect(getValues('town')).toEqual(rows.map(({ town }) => town));
        expect(getValues('code')).toEqual(rows.map(({ code }) => code));
        expect(getValues('value')).toEqual(rows.map(({ hundredths }) => hundredths / 100));
        expect(getValues('lat')).toBeNear(
          rows.map(({ seconds }) => seconds / 3600),
          1e-12,
        );
        expect(getTimes(dataset, options.recase('day'))).toEqual(rows.map(({ day }) => day * 864e5));
      },
    ),
    { numRuns: 600 },
  ));

test('plain numbers are read to the last bit, in a file long enough to be parsed in chunks', async () => {
  const numbers = fc.sample(fc.tuple(fc.double({ min: -1e9, max: 1e9, noNaN: true }), fc.nat(12)), 30_000);
  const cells = numbers.map(([value, digits]) =>
    digits === 12 ? String(value) : (value + digits / 7).toFixed(digits),
  );
  const text = `v,note,late\n${cells.map((cell, i) => `${cell},"a\n${i}",${i === 29_000 ? '007' : i}`).join('\n')}`;
  const { v, note, late } = getColumnValues(await read(text));
  expect(v).toEqual(cells.map(Number));
  expect([note.at(-1), late[28_999], late[29_000]]).toEqual(['a\n29999', '28999', '007']);
});

test.each([
  ['windows-1250', 'Łódź Kraków Wrocław Gdańsk Białystok Częstochowa'],
  ['windows-1251', 'Москва Казань Самара Омск'],
  ['windows-1252', 'Zürich Málaga Århus Nîmes l’Île µg/m³'],
  ['windows-1253', 'Αθήνα Θεσσαλονίκη Πάτρα Ηράκλειο Λάρισα Βόλος'],
  ['shift_jis', '東京都 横浜市 さいたま市 つくば市'],
])('%s is recognised from a few place names, and can be overridden', async (encoding, names) => {
  const towns = names.split(' ');
  const bytes = createEncoder(encoding)(`v,town\n${towns.map((town) => `1,${town}`).join('\n')}`);
  const dataset = await read(bytes);
  expect([getColumnValues(dataset).town, dataset.guesses[0].value]).toEqual([towns, encoding]);
  expect(getColumnValues(await read(bytes, { encoding: '850' })).town).not.toEqual(towns);
});

test.each([
  ['repeated and blank names', 'a,a,\n1,2,3\n', { a: [1], a_2: [2], column_3: [3] }],
  ['no header', '1.5,2.5\n3.5,4.5\n', { column_1: [1.5, 3.5], column_2: [2.5, 4.5] }],
  [
    'facts above the header',
    'Site:,Meuse\nBy:,Ann\nx,y,v\n1,2,3\n4,5,6\n',
    { x: [1, 4], y: [2, 5], v: [3, 6] },
  ],
  ['a row of totals', 'site,v\na,1\nb,2\nTotal,3\n', { site: ['a', 'b'], v: [1, 2] }],
  ['a Markdown fence', '```csv\nx,v\n1,2\n```\n', { x: [1], v: [2] }],
  ['a row of units', 'x,v\nm,mg/kg\n1,2\n3,4\n', { x: [1, 3], v: [2, 4] }],
  [
    'a header of two rows',
    'x,Metals,\n,zinc,lead\n1,2,3\n4,5,6\n',
    { x: [1, 4], zinc: [2, 5], lead: [3, 6] },
  ],
  [
    'years as names',
    'town,1990,1991\nEde,1.5,2\nOz,3,4\n',
    { town: ['Ede', 'Oz'], 1990: [1.5, 3], 1991: [2, 4] },
  ],
  ['R’s row names', '"x" "v"\n"1" 5 6\n"2" 7 8\n', { column_1: [1, 2], x: [5, 7], v: [6, 8] }],
  ['ids like exponents', 'id,v\n1E5,1e+5\n2310009E13,1.5E3\n', { id: ['1E5', '2310009E13'], v: [1e5, 1500] }],
  [
    'categories that could mean missing',
    'use,v\nNone,1\nFarm,2\n-,3\n',
    { use: ['None', 'Farm', '-'], v: [1, 2, 3] },
  ],
])('reads %s', async (_, text, expected) => {
  expect(getColumnValues(await read(text))).toEqual(expected);
});

test('codes stay text through to the export', async () => {
  const text = 'zip,id,plot\n01067,12345678901234567,12E3\n50667,2,7\n';
  expect(await writeCsv((await read(text)).table).text()).toBe(text);
});

test('an order of day and month that the column cannot determine is left to the user', async () => {
  const text = 'day,v\n01/02/2024,1\n03/04/2024,2\n';
  const dataset = await read(text);
  expect([dataset.table.columns[0].type, dataset.guesses.at(-1)]).toMatchObject([
    'text',
    { setting: 'dates', value: '' },
  ]);
  expect(getTimes(await readWithFix(text, 'Day first'), 'day')[0]).toBe(Date.UTC(2024, 1, 1));
  expect(getTimes(await readWithFix(text, 'Month first'), 'day')[0]).toBe(Date.UTC(2024, 0, 2));
});

test('a comma that could be either mark is left to the user', async () => {
  const text = 'id;v\n1;1,250\n2;3,500\n';
  const { table } = await read(text);
  expect(() => getNumberColumn(table, 'v')).toThrow(
    expect.objectContaining({
      message: expect.stringContaining('"1,250"'),
      commandLineHint: expect.stringContaining('--decimal'),
    }),
  );
  expect(getColumnValues(await readWithFix(text, 'It is 1.250')).v).toEqual([1.25, 3.5]);
  expect(getColumnValues(await readWithFix(text, 'It is 1250')).v).toEqual([1250, 3500]);
});

test.each([
  ['1\n-9999\n3', 'Treat as missing', [1, NaN, 3]],
  ['1\n-9999\n3', 'It is a real value', [1, -9999, 3]],
  ['<0.5\n<0.5\n>9\n3', 'Use half the limit', [0.25, 0.25, 9, 3]],
  ['<0.5\n3', 'Use the limit', [0.5, 3]],
  ['<0.5\n3', 'Use zero', [0, 3]],
  ['1\nlost\n3', 'Treat as missing', [1, NaN, 3]],
  ['12%\n3.5%', 'Read as numbers', [12, 3.5]],
  ['12-\n3.5-', 'Read as numbers', [-12, -3.5]],
  ['DE\nNA\nFR', 'It is a code', ['DE', 'NA', 'FR']],
])('the user decides on %j: %s', async (cells, label, expected) => {
  const dataset = await readWithFix(`id,v\n${cells.replace(/^/gm, '1,')}\n`, label);
  expect(getColumnValues(dataset).v).toEqual(expected);
  expect(dataset.notices.filter(({ level }) => level === 'warning')).toEqual([]);
});

test('999 among values of its own size is no sentinel, and Excel’s day counts can be read as dates', async () => {
  expect((await read('a,v\n1,400\n1,999\n1,870\n')).notices).toEqual([]);
  expect(getTimes(await readWithFix('v,date\n1,43888\n2,43888.5\n', 'Read as dates'), 'date')).toEqual([
    Date.UTC(2020, 1, 27),
    Date.UTC(2020, 1, 27, 12),
  ]);
});

test('the delimiter and the header can be overridden', async () => {
  expect(getColumnValues(await read('a;b,c\nd;e,f\ng;h,i\n', { delimiter: 'comma', header: 2 }))).toEqual({
    'd;e': ['g;h'],
    f: ['i'],
  });
});
