// The Explore, Validate, Compare and Ask tabs.
import { parseColumns } from '../test/numbers.js';
import { expect, parseDisplayedNumber, test } from './shared-page.js';

const NC = ['shp', 'dbf', 'prj', 'shx'].map((extension) => `test/fixtures/nc.${extension}`);

test('compares two runs, reads a region’s interval and moves the threshold', async ({ studio, page }) => {
  await studio.openExample('Meuse soil');
  await studio.openTab('Compare');
  await studio.getButton('Keep this run').click();
  await studio.selectOption('Transform', 'none');
  await studio.waitUntilIdle();
  const ranking = page.getByRole('table', { name: 'Ranking' });
  await expect(page.locator('.verdict')).toContainText(
    /predicts best.*within the noise.*below the best baseline/,
  );
  await expect(ranking.getByRole('rowheader')).toHaveText([
    /^Kriging/,
    /^Kriging/,
    'Inverse distance',
    /./,
    /./,
    'The mean',
  ]);

  await studio.getButton('Swipe').click();
  const swipe = page.getByRole('slider', { name: 'Swipe' });
  await expect(swipe).toBeVisible();
  const point = [-25, 40];
  const readValue = async () =>
    (await studio.hoverMap(point))
      .getByRole('table')
      .last()
      .getByRole('cell')
      .first()
      .innerText()
      .then(parseDisplayedNumber);
  const a = await readValue();
  await studio.dragMap([0, 100], [-120, 100]);
  await expect.poll(readValue).not.toBe(a);
  const b = await readValue();
  await studio.getButton('Difference').click();
  await expect(studio.legend).toContainText('A minus B');
  expect(await readValue()).toBeCloseTo(a - b, 0);

  await studio.openTab('Ask');
  await studio.getButton('Draw: rectangle').click();
  await studio.dragMap([-60, 20], [-10, 70]);
  const cells = studio.getMetric('Region 1');
  await expect(cells.nth(2)).toContainText(' to ');
  const [mean, [lower, upper]] = [
    parseDisplayedNumber(await cells.nth(1).innerText()),
    (await cells.nth(2).innerText()).split(' to ').map(parseDisplayedNumber),
  ];
  expect([lower < mean, mean < upper]).toEqual([true, true]);
  await expect(studio.status).toContainText('155 rows');

  await studio.getButton('Exceedance probability').click();
  const area = page.getByRole('region', { name: 'Area above the threshold' });
  await expect(area).toContainText('95% interval');
  const readArea = async () => parseFloat(await area.locator('.key-value').innerText());
  const before = await readArea();
  await page.getByRole('slider', { name: 'Threshold slider' }).fill('250');
  await expect.poll(readArea).toBeLessThan(before / 2);
  await studio.typeValue('Threshold', 500);
  await expect(studio.legend).toContainText('Probability that zinc exceeds 500');
});

test('validates, recalibrates, and finds the best model', async ({ studio, page }) => {
  await studio.openExample('Meuse soil');
  await studio.openTab('Validate');
  await expect(studio.legend).toContainText('Held-out error');
  const rows = parseColumns(await studio.downloadText('held-out.csv'));
  expect(parseDisplayedNumber(await studio.getMetric('RMSE').innerText())).toBeCloseTo(
    Math.hypot(...rows.cv_error) / Math.sqrt(155),
    0,
  );
  await page.getByRole('switch', { name: 'Recalibrate the intervals' }).check();
  await studio.getButton('Show them on the map').click();
  await expect(studio.legend).toContainText(/Recalibrated \w+ 95% bound/);

  await studio.openTab('Compare');
  await studio.selectOption('Time budget', '10');
  await studio.getButton('Find the best model').click();
  await expect(page.locator('.verdict')).toContainText(/predicts best.* and .*baseline/, { timeout: 60_000 });
  await studio.getButton('Use Geographically weighted regression').click();
  await expect(studio.status).toContainText('Geographically weighted regression');
  await studio.openTab('Ask');
  await expect(page.getByRole('tabpanel', { name: 'Ask' })).toContainText('cannot answer this');
});

test('simulates, draws a profile and proposes samples', async ({ studio, page }) => {
  await studio.openExample('Meuse soil');
  await studio.openTab('Ask');
  await studio.getButton('Conditional simulation').click();
  await studio.getButton('Next simulation').click();
  await expect(studio.legend).toContainText('Simulation 2 of zinc');

  await studio.getButton('Profile').click();
  await studio.getButton('Draw a line').click();
  await studio.clickMap([-90, 110], [60, -100], [60, -100]);
  await expect(page.getByRole('figure', { name: 'Profile' })).toBeVisible();
  expect(
    parseColumns(await studio.downloadText('profile.csv')).mean.filter(Number.isFinite).length,
  ).toBeGreaterThan(100);

  await studio.getButton('Sampling design').click();
  await studio.typeValue('New samples', 4);
  await expect(page.locator('.point-number')).toHaveCount(4);
  const { features } = JSON.parse(await studio.downloadText('next-samples.geojson'));
  expect(features.map(({ geometry }) => Math.round(geometry.coordinates[1]))).toEqual([51, 51, 51, 51]);
});

test('brushes charts with the table, and counts neighbours as spdep does', async ({ studio, page }) => {
  await studio.uploadFiles('Choose a file', NC);
  await studio.waitUntilIdle();
  await studio.openTab('Explore');
  await studio.selectOption('Values', 'BIR79');
  const histogram = page.getByRole('figure', { name: 'Histogram' });
  await expect(histogram).toContainText('BIR79');
  const { x, y, width, height } = await histogram.boundingBox();
  await page.mouse.move(x + 0.68 * width, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width - 2, y + height / 2, { steps: 3 });
  await page.mouse.up();
  await expect(page.getByRole('figure', { name: 'Variogram' })).toContainText('Selected');

  await studio.getButton('Autocorrelation').click();
  await expect(studio.getMetric('Links')).toHaveText('490');
  await studio.selectOption('Neighbours', 'rook');
  await expect(studio.getMetric('Links')).toHaveText('462');
  await expect(studio.legend).toContainText('Not significant');
  await studio.openTab('Table');
  await expect(page.getByRole('tabpanel', { name: 'Table' })).toContainText(/[2-6] selected/);
});
