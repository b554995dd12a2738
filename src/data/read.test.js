import fc from 'fast-check';
import { expect, test } from 'vitest';
import { getColumnValues } from '../../test/analyse.js';
import { guessCoordinatePairs } from './guess-coordinates';
import { readDataset } from './read';
import { getNumberColumn } from './table';
import { writeCsv } from './write-csv';
import { writeGeoJson } from './write-geojson';

const read = (contents) => readDataset('file', new Blob([contents]));

test.each([
  ['plain', 'x,town\n1.5,Köln\n-2,NA\n'],
  ['a byte-order mark and CRLF', '\uFEFFx,town\r\n1.5,Köln\r\n-2,\r\n'],
  ['semicolons and decimal commas', 'x;town\n1,5;Köln\n-2;\n'],
  ['tabs, a title and empty lines', 'Survey\n\nx\ttown\n1.5\tKöln\n\n-2\t\n'],
  ['Windows-1252', Buffer.from('x,town\n1.5,Köln\n-2,\n', 'latin1')],
  ['UTF-16', Buffer.from('\uFEFFx,town\n1.5,Köln\n-2,\n', 'utf16le')],
])('reads a table: %s', async (_, contents) => {
  expect(getColumnValues(await read(contents))).toEqual({ x: [1.5, -2], town: ['Köln', null] });
});

test('beside decimal commas, points mark thousands', async () => {
  expect(getColumnValues(await read('a;b;c\n1,5;1.022;0.25\n2;640;1.125\n'))).toEqual({
    a: [1.5, 2],
    b: [1022, 640],
    c: [0.25, 1.125],
  });
});

test('blanks stay missing, and codes stay text', async () => {
  const dataset = await read('zip,id,v\n01067,12345678901234567,\n50667,2,0\n');
  expect(getColumnValues(dataset)).toEqual({
    zip: ['01067', '50667'],
    id: ['12345678901234567', '2'],
    v: [NaN, 0],
  });
});

test('text among numbers is named, with its row', async () => {
  const { table } = await read('x,zinc\n1,5\n2,<0.5\n3,7\n');
  expect(() => getNumberColumn(table, 'zinc')).toThrow(/"zinc".*"<0.5" \(row 2\)/);
});

test.each([
  [new Uint8Array([0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 13, 1, 2]), /not a table.*binary/],
  ['Just a few words\nabout nothing', /not a table/],
  ['Dear all, hello\nThis is a letter, as you see, and not data\nYours, truly', /not an even table/],
  ['<html><p>a,b</p></html>', /not a table/],
  ['{"a": 1}', /not GeoJSON/],
  ['{"type": "FeatureCollection", "features": [', /cut short/],
  ['a,b\n"1,2\n3,4', /quotation mark/],
  ['a,b\n', /no rows/],
  [' \n', /empty/],
  ['{"type": "Feature", "geometry": {"type": "Circle", "coordinates": [0, 0]}}', /Circle/],
  [`{"type": "Feature", "properties": ${'['.repeat(200)}${']'.repeat(200)}}`, /nested more than 100/],
  [`<kml>${'<Folder>'.repeat(200)}${'</Folder>'.repeat(200)}</kml>`, /nested more than 100/],
  [`${'a,'.repeat(20_001)}\n${'1,'.repeat(20_001)}`, /20,002 columns, and the limit is 20,000/],
  ['{"type": "Polygon", "coordinates": [[[0, 0], ["a", 1]]]}', /damaged/],
])('refuses file %# with the cause', async (contents, message) => {
  await expect(read(contents)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});

test.each([
  ['Latitude,Longitud,X,Y', 'Longitud', 'Latitude'],
  ['X0,Y_new,x_coord_earth,y_coord_earth', 'x_coord_earth', 'y_coord_earth'],
  ['POINT_Y,POINT_X,v,w', 'POINT_X', 'POINT_Y'],
  ['Easting,Northing,long_term,v', 'Easting', 'Northing'],
  ['decimalLatitude,decimalLongitude,v,w', 'decimalLongitude', 'decimalLatitude'],
])('guesses the coordinates among %s', async (header, x, y) => {
  expect(guessCoordinatePairs((await read(`${header}\n1,2,3,4`)).table)[0]).toMatchObject({ x, y });
});

test('numbers and text survive writing and reading, as CSV and as GeoJSON', () => {
  const number = fc.oneof(
    fc.constant(NaN),
    fc.double({ min: -1e14, max: 1e14, noNaN: true }).map((value) => value + 0),
  );
  const text = fc.stringMatching(/^t[a-zé",;<\n]{0,8}t$/);
  return fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(number, text), { minLength: 1 }), async (rows) => {
      const columns = [
        { name: 'v', type: 'number', values: Float64Array.from(rows, ([value]) => value) },
        { name: 'a "b"', type: 'text', values: rows.map(([, value]) => value) },
      ];
      const table = { rows: rows.length, columns };
      const shapes = rows.map((_, i) => ({ type: 'Point', coordinates: [i, 1] }));
      expect((await read(writeCsv(table))).table).toEqual(table);
      expect(await read(writeGeoJson(table, shapes))).toMatchObject({ table, shapes });
    }),
  );
});

test('text that a spreadsheet would run as a formula is escaped, and negative numbers are not', async () => {
  const columns = [
    { name: '=h', type: 'text', values: ['=1+1', '-3.5', '@a'] },
    { name: 'v', type: 'number', values: Float64Array.of(-1, NaN, 2) },
  ];
  expect(await writeCsv({ rows: 3, columns }).text()).toBe('"\'=h",v\n"\'=1+1",-1\n-3.5,\n"\'@a",2\n');
});
