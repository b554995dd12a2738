import { parseColumns } from '../test/numbers.js';
import { expect, parseDisplayedNumber, test } from './shared-page.js';

const getTimeSlider = (page) => page.getByRole('slider', { name: 'Time slider', exact: true });
const getChart = (page, name) => page.getByRole('figure', { name });

test('the ozone summer plays, and a drawn region has a series and an exceedance-run probability', async ({
  studio,
  page,
}) => {
  await studio.openExample('A summer of ozone');
  await expect(studio.legend).toContainText('1987-06-18');
  const ticks = await studio.legend.locator('.legend-bar').innerText();
  const countSurfaces = () => page.evaluate(() => performance.getEntriesByName('isopleth:surface').length);
  const [surfaceCount, smoggy] = [await countSurfaces(), await studio.getColourAt([20, -100])];

  await studio.getButton('Play time').click();
  await expect(studio.legend).toContainText(/1987-06-2[3-9]/);
  await studio.getButton('Pause time').click();
  expect(await studio.getColourAt([20, -100])).not.toEqual(smoggy);
  expect(await studio.legend.locator('.legend-bar').innerText()).toBe(ticks);
  await getTimeSlider(page).fill('87');
  await expect(page.getByRole('region', { name: 'Time' })).toContainText('1987-08-29No observations');
  await getTimeSlider(page).press('End');
  await expect(studio.legend).toContainText('1987-09-05Forecast');
  expect(await countSurfaces()).toBe(surfaceCount);

  await studio.openTab('Series');
  await studio.getButton('Draw a region').click();
  await studio.clickMap([0, -88], [50, -88], [50, -45], [0, -45], [0, -88]);
  await expect(getChart(page, 'Region 1')).toContainText('Forecast');
  await getTimeSlider(page).fill('16');
  const about = page.getByRole('region', { name: 'About the series' });
  await expect(about).toContainText('Above 70 for 3 daysOver 99%1987-06-17 to 1987-06-19');
  const {
    mean,
    lower95,
    upper95,
    observed,
    spell_chance: probabilities,
  } = parseColumns(await studio.downloadText('series.csv'));
  expect(mean).toHaveLength(95);
  expect(Math.abs(mean[15] - observed[15])).toBeLessThan(15);
  expect(upper95[94] - lower95[94]).toBeGreaterThan(3 * (upper95[15] - lower95[15]));
  expect(probabilities[5]).toBe(0);

  await studio.selectOption('Layer', 'draw');
  await expect(studio.legend).toContainText('Path 1:');
  await studio.getButton('Partition and knots').click();
  await studio.openTab('Diagnostics');
  await studio.openTab('Model');
  await studio.getControl('Sample path shown').getByRole('slider').press('End');
  await expect(studio.legend).toContainText('Path 50:');
});

test('a day added to the filter costs one step, and the forecast moves on', async ({ studio, page }) => {
  await studio.openExample('Tomorrow’s ozone');
  await expect(studio.getMetric('Steps run')).toHaveText('90');
  await studio.getButton('Next step').click();
  await expect(studio.legend).toContainText('1987-09-01Forecast');
  const forecast = await studio.getColourAt([0, 0]);
  await studio.uploadFiles(
    'Add observations…',
    'day.csv',
    'station,lon,lat,date,ozone\n1,-88.2,40.7,1987-09-01,140\n',
  );
  await expect(studio.getMetric('Steps run')).toHaveText('1');
  await studio.waitUntilIdle();
  await expect(studio.legend.locator('.when')).toHaveText('1987-09-01');
  expect(await studio.getColourAt([0, 0])).not.toEqual(forecast);
  await expect(page.getByRole('region', { name: 'Time' })).toContainText('1987-09-06');
});

test('space-time INLA maps its exceedance at each step, and exports the date', async ({ studio, page }) => {
  await studio.openExample('Ozone in August');
  await expect(getChart(page, 'Temporal random effect')).toBeVisible();
  await studio.openTab('Ask');
  await studio.getButton('Exceedance probability').click();
  await expect(studio.legend).toContainText('Probability that ozone exceeds 701987-08-13');
  const readArea = async () =>
    parseDisplayedNumber((await page.locator('.key-value').innerText()).split(' ')[0]);
  const smoggy = await readArea();
  await getTimeSlider(page).fill('16');
  await expect(studio.legend).toContainText('1987-08-24');
  expect(await readArea()).toBeLessThan(smoggy / 10);
  await studio.openTab('Diagnostics');
  expect(await studio.exportText('surface.csv')).toMatch(
    /^lon,lat,date,forecast,mean,.*\s+[^,]+,[^,]+,1987-08-24,0,/,
  );
});

test('the rain’s cycles are mapped, and a click gives a forecast and a spectrum', async ({
  studio,
  page,
}) => {
  await studio.openExample('The rhythm of the rain');
  await expect(studio.legend).toContainText('Strongest period of ppt (months)');
  expect(parseDisplayedNumber(await studio.getMetric('Strongest period (months)').innerText())).toBeCloseTo(
    12,
    0,
  );
  await studio.clickMap([40, -30]);
  await expect(getChart(page, 'Forecast, with its 95% interval')).toContainText('Seasonal baseline');
  await studio.selectOption('Chart', { label: 'Spectrum' });
  await expect(getChart(page, 'Spectrum')).toContainText('Welch');
});

test('the graph of variables thins with the level, and a click maps a site’s correlation', async ({
  studio,
  page,
}) => {
  await studio.openExample('Heat, cold and rain');
  await expect(getChart(page, 'Direct links at level 1')).toContainText(/tmax.*tmin.*ppt/);
  await studio.typeValue('Level shown', 8);
  await expect(getChart(page, 'Direct links at level 8: none')).toBeVisible();
  await studio.waitUntilIdle();
  await studio.clickMap([40, -30]);
  await expect(studio.legend).toContainText('Correlation with tmax at the chosen site');
  await expect(await studio.hoverMap([40, -30])).toContainText(/chosen site1$/);
});
