import { expect, test } from 'vitest';
import { findCrs } from './crs-lookup';
import { createFromWorldTransform } from './crs';
import { searchCrs } from './crs-search';
import { measureGreatCircle } from './globe';

// Query, EPSG code of the data, longitude and latitude of their centre.
const CASES = [
  ['UK', 27700, -0.12, 51.5],
  ['U.K.', 32630, -0.12, 51.5],
  ['england', 27700, -2.24, 53.48],
  ['Scotland', 27700, -3.19, 55.95],
  ['United Kingdom', 3857, -0.12, 51.5],
  ['Germany', 25832, 11.58, 48.14],
  ['Deutschland', 31468, 11.58, 48.14],
  ['germ', 25832, 11.58, 48.14],
  ['utm Allemagne', 25832, 11.58, 48.14],
  ['DE', 4326, 11.58, 48.14],
  ['the Netherlands', 28992, 4.9, 52.37],
  ['Holland', 28992, 4.9, 52.37],
  ['Schweiz', 2056, 8.54, 47.37],
  ['France', 2154, 2.35, 48.86],
  ['España', 25830, -3.7, 40.42],
  ['Österreich', 31287, 16.37, 48.21],
  ['Polska', 2180, 21.01, 52.23],
  ['Czech Republic', 5514, 14.42, 50.08],
  ['Belgium', 31370, 4.35, 50.85],
  ['Ireland', 2157, -6.26, 53.35],
  ['Sverige', 3006, 18.07, 59.33],
  ['Portugal', 3763, -9.14, 38.72],
  ['Greece', 2100, 23.73, 37.98],
  ['Kenya', 32737, 36.82, -1.29],
  ['Ivory Coast', 32630, -4.02, 5.35],
  ['Nepal', 32645, 85.32, 27.72],
  ['Singapore', 3414, 103.82, 1.35],
  ['NZ', 2193, 174.78, -41.29],
  ['Uruguay', 32721, -56.16, -34.9],
  ['Fiji', 3460, 178.44, -18.14],
  ['Georgia', 32638, 44.8, 41.72],
  // States of the USA whose names contain a country's.
  ['Georgia', 2240, -84.39, 33.75],
  ['New Mexico', 2258, -106.65, 35.08],
];

test.each(CASES)(
  '%s with data in EPSG:%i ranks first a system that locates them',
  async (query, code, ...centre) => {
    const [x, y] = createFromWorldTransform(await findCrs(`EPSG:${code}`))(...centre);
    const [first] = await searchCrs(query, [x, y, x, y]);
    expect(measureGreatCircle(...first.centre, ...centre), first.name).toBeLessThan(500);
  },
);

test('a country’s standard system precedes its variants', async () => {
  expect((await searchCrs('UK', [520e3, 170e3, 540e3, 190e3]))[0].id).toBe('EPSG:27700');
  expect((await searchCrs('Germany', [680e3, 5325e3, 700e3, 5345e3]))[0].id).toBe('EPSG:25832');
});
