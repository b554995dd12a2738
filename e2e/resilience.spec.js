import { readFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { getColourOnPage } from '../test/figures.js';
import { parseColumns, toCsv } from '../test/numbers.js';
import { expect, test } from './studio.js';

const georgia = parseColumns(readFileSync('test/fixtures/GData_utm.csv', 'utf8'));
const listWorkers = (page, name) => page.workers().filter((worker) => worker.url().includes(name));

test('one click on an example gives a finished map', async ({ studio }) => {
  await studio.openExample('Meuse soil');
  await expect(studio.legend).toContainText('Estimate of zinc');
  await expect(await studio.hoverMap([0, 0])).toContainText('Predictive SD of the surface');
  await studio.getButton('Open…').click();
  await studio.openExample('Georgia counties');
  await expect(studio.getMetric('AICc')).toHaveText('896.35');
  await expect(await studio.hoverMap([0, 0])).toContainText('Standard error of PctRural');
  await studio.getButton('Undo').click();
  await studio.getButton('Undo').click();
  await expect(studio.legend).toContainText('Estimate of zinc');
});

test('bad input names its cause, and what was loaded stays', async ({ studio, page }) => {
  const { Longitud, Latitude, PctBach, PctPov } = georgia;
  const extra = {
    flat: PctPov.map(() => 4),
    twice: PctPov.map((value) => 2 * value),
    typo: PctPov.with(6, '1O.5'),
    rare: PctPov.map((value, i) => (i < 3 ? value : NaN)),
  };
  await studio.dropFile('georgia.csv', toCsv({ Longitud, Latitude, PctBach, PctPov, ...extra }));
  await studio.waitUntilIdle();
  await studio.dropFile('letter.txt', 'Dear reader\nThis is no table.');
  await expect(studio.alert).toContainText('"letter.txt" is not a table');
  await expect(studio.legend).toContainText('Estimate of PctBach');
  await studio.getButton('Dismiss').click();

  await studio.openTab('Model');
  await studio.selectOption('Predictors', 'PctPov');
  for (const [role, column, message] of [
    ['Response', 'flat', '"flat" is constant'],
    ['Response', 'rare', 'Too few rows: only 3 rows'],
    ['Predictors', 'twice', '"twice" is collinear with "PctPov"'],
    ['Predictors', 'typo', '"typo" holds text among its numbers: "1O.5" (row 7)'],
  ]) {
    await studio.selectOption(role, column);
    await expect(studio.alert).toContainText(message);
    await studio.getButton('Undo').click();
    await studio.waitUntilIdle();
  }
  await studio.typeValue('Range', 'far');
  await expect(studio.alert).toContainText('range cannot be "far"');
  await studio.openTab('Table');
  await page.getByRole('grid').evaluate((grid) => grid.scrollTo(grid.scrollWidth, 100));
  await expect(page.getByRole('gridcell', { name: '1O.5' })).toBeAttached();
});

/** Runs in the page. Playwright's own click waits for frames, and the map's first ones can outlast the search. */
function cancelTheSearch() {
  const bar = document.querySelector('.status-bar');
  if (!bar?.textContent.includes('Searching for the bandwidth')) return false;
  [...bar.querySelectorAll('button')].find((button) => button.textContent === 'Cancel').click();
  return true;
}

test('long work shows progress, can be cancelled, and outlives its workers', async ({ studio, page }) => {
  await page.getByRole('button', { name: 'Lucas County' }).click();
  await page.waitForFunction(cancelTheSearch, null, { polling: 10 });
  await expect(studio.status).toContainText('Cancelled');
  await studio.getButton('Run again').click();

  for (const name of ['compute.worker', 'analysis.worker']) {
    await expect(studio.status).toContainText('Searching for the bandwidth');
    const [targetWorker] = listWorkers(page, name);
    const replaced = page.waitForEvent('worker', (worker) => worker.url().includes(name));
    await targetWorker.evaluate(() => void setTimeout(() => self.close()));
    await replaced;
  }
  await studio.waitUntilIdle();
  await expect(studio.getMetric('Rows fitted')).toHaveText('25,357');
  await expect(studio.legend).toContainText('Coefficient of TLA');
});

test('the page works where it is not cross-origin isolated', async ({ studio, page, server }) => {
  await page.route(server.url, async (route) =>
    route.fulfill({ contentType: 'text/html', body: await (await route.fetch()).body() }),
  );
  await page.reload();
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(false);
  await studio.openExample('Georgia counties');
  await expect(studio.getMetric('AICc')).toHaveText('896.35');
});

test('the street map is fetched only when asked for', async ({ studio, page }) => {
  const tile = new PNG({ width: 256, height: 256 });
  tile.data.forEach((_, i) => (tile.data[i] = i % 4 === 3 ? 255 : 90));
  let requests = 0;
  await page.route('https://tile.openstreetmap.org/**', (route) => {
    requests++;
    return route.fulfill({
      contentType: 'image/png',
      headers: { 'access-control-allow-origin': '*' },
      body: PNG.sync.write(tile),
    });
  });
  await studio.openExample('Meuse soil');
  await studio.openTab('Style');
  expect(requests).toBe(0);
  await page.getByRole('switch', { name: 'Online street map' }).check();
  await expect.poll(() => studio.getColourAt([300, 0])).toEqual([90, 90, 90]);
  await expect(page.getByText('© OpenStreetMap contributors')).toBeVisible();
  await studio.getButton('Export').click();
  await studio.selectOption('Resolution of the PNG', '150');
  const png = PNG.sync.read(await studio.downloadBytes('PNG'));
  expect(getColourOnPage(png, 90, [70, 80])).toEqual([90, 90, 90]);
  expect(await studio.downloadText('SVG')).toContain('OpenStreetMap');
});
