import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from './studio.js';

test('the page saves a GeoPackage and a report, and its recipe notices changed data', async ({
  page,
  studio,
}, testInfo) => {
  const data = readFileSync('test/fixtures/formats/meuse-lonlat.csv', 'utf8');
  await studio.uploadFiles('Choose a file', 'soil.csv', data);
  await studio.waitUntilIdle();
  await studio.getButton('Export').click();
  await studio.openTab('Data and report');
  await expect(page.getByLabel('Command', { exact: true })).toHaveValue(
    'isopleth run soil-recipe.json --out soil-results',
  );
  expect((await studio.downloadBytes('rows.gpkg')).toString('latin1', 68, 72)).toBe('GPKG');
  await page.getByRole('switch', { name: 'With validation' }).uncheck();
  const report = await studio.downloadText('report.html');
  expect(report).toContain('We analysed all 155 observations in soil.csv.');
  expect(report.match(/<svg/g).length).toBeGreaterThan(1);

  writeFileSync(testInfo.outputPath('recipe.json'), await studio.downloadText('recipe.json'));
  writeFileSync(testInfo.outputPath('soil.csv'), data.trimEnd().replace(/\n.*$/, '\n'));
  await studio.getButton('Close').click();
  await studio.getButton('Open…').click();
  await studio.uploadFiles('Choose a file', [
    testInfo.outputPath('recipe.json'),
    testInfo.outputPath('soil.csv'),
  ]);
  await expect(studio.alert).toContainText('"soil.csv" has changed');
  await studio.waitUntilIdle();
  await expect(studio.status).toContainText('154 rows');
});
