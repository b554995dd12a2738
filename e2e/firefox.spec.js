import { mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PNG } from 'pngjs';
import { parseColumns } from '../test/numbers.js';
import { hasFirefox, withFirefox } from './firefox.js';
import { expect, test } from './studio.js';

/** Returns the fraction of an image that is neither white, grey nor black. */
function getColouredFraction(bytes) {
  const { data } = PNG.sync.read(Buffer.from(bytes));
  return data.filter((red, i) => i % 4 === 0 && Math.abs(red - data[i + 1]) > 30).length / (data.length / 4);
}

/** The few actions of studio.js that are needed here, implemented with Puppeteer. */
function createPageActions(page, directory) {
  const press = (name) =>
    page.locator(`::-p-xpath(//button[@aria-label="${name}" or normalize-space()="${name}"])`).click();
  return {
    press,
    waitUntilIdle: () => page.waitForSelector('.workspace:has([data-status=done]) [data-ready=true]'),
    getMetric: (label) => page.$eval(`::-p-xpath(//tr[th="${label}"]/td)`, (cell) => cell.textContent),
    async save(name, extension) {
      await press(`Save ${name}`);
      // Firefox holds the name with an empty file until the download is whole.
      const findSavedFile = () =>
        readdirSync(directory).find(
          (file) => file.endsWith(extension) && statSync(join(directory, file)).size > 0,
        );
      await expect.poll(findSavedFile, { timeout: 60_000 }).toBeDefined();
      return readFileSync(join(directory, findSavedFile()));
    },
  };
}

test.skip(!hasFirefox, 'needs firefox-esr and xvfb');

test('the main job in Firefox, with no WebGPU', async ({ server }, testInfo) => {
  const directory = testInfo.outputPath('downloads');
  mkdirSync(directory);
  await withFirefox(directory, async (page) => {
    const { press, waitUntilIdle, getMetric, save } = createPageActions(page, directory);
    const errors = [];
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    page.on('pageerror', (error) => errors.push(error.message));
    await page.goto(server.url);
    expect(await page.evaluate(() => 'gpu' in navigator)).toBe(false);
    const chooser = await page.waitForSelector('input[type=file]');
    await chooser.uploadFile(resolve('test/fixtures/formats/meuse-lonlat.csv'));
    await waitUntilIdle();
    expect(await getMetric('Rows fitted')).toBe('155');
    const { x, y, width, height } = await (await page.$('.map')).boundingBox();
    const [offsetX, centreY] = [x + width / 2, y + height / 2];
    const clip = { x: offsetX - 40, y: centreY - 40, width: 80, height: 80 };
    await expect.poll(async () => getColouredFraction(await page.screenshot({ clip }))).toBeGreaterThan(0.4);

    await press('Model');
    const error = await getMetric('Leave-one-out RMSE');
    await page.locator('[aria-label=Range] input[type=range]').click({ offset: { x: 30, y: 8 } });
    await expect.poll(() => getMetric('Leave-one-out RMSE')).not.toBe(error);

    await press('Draw: polygon');
    await page.waitForSelector('.hint');
    for (const [right, below] of [
      [-190, 0],
      [190, 0],
      [190, 240],
      [-190, 240],
      [-190, 0],
    ]) {
      await page.mouse.move(offsetX + right, centreY + below, { steps: 2 });
      await page.mouse.down();
      await page.mouse.up();
    }
    await expect.poll(() => getMetric('Rows fitted')).not.toBe('155');
    await waitUntilIdle();

    await press('Export');
    await page.waitForSelector('.print-view canvas');
    await page.select('.save-figure select', '150');
    expect(getColouredFraction(await save('PNG', '.png'))).toBeGreaterThan(0.1);
    await press('Data and report');
    const { fitted } = parseColumns(String(await save('rows.csv', '.csv')));
    expect(String(fitted.filter(Number.isFinite).length)).toBe(await getMetric('Rows fitted'));
    expect(errors).toEqual([]);
  });
});
