import { expect, test } from 'vitest';
import { openTable } from '../../../test/analyse.js';
import { describeData } from './data-view';

async function listMeasurements(text) {
  const georeferenced = await openTable({ text }, { crs: 'planar' });
  return (await describeData(georeferenced.dataset, {}, async () => georeferenced)).measurements;
}

test('what a GIS keeps about its shapes is offered after what was measured', async () => {
  const features = [1, 2, 3].map((i) => ({
    type: 'Feature',
    properties: { AREA: i, Shape_Leng: 2 * i, TRACT_: 3 * i, births: 4 * i },
    geometry: { type: 'Point', coordinates: [i, i * i] },
  }));
  const shapes = JSON.stringify({ type: 'FeatureCollection', features });
  expect(await listMeasurements(shapes)).toEqual(['births', 'AREA', 'Shape_Leng', 'TRACT_']);
  expect(await listMeasurements('x,y,area,births\n1,1,5,2\n2,4,6,3\n3,9,8,7')).toEqual(['area', 'births']);
});
