import { readFileSync } from 'node:fs';
import { expect, test } from './shared-page.js';

const getTimeBar = (page) => page.getByRole('region', { name: 'Time' });

/** The rows of the fixture's first stations only, which fit quickly. */
async function openFixture(studio, name) {
  const [header, ...lines] = readFileSync(`test/fixtures/dates/${name}`, 'utf8').trim().split('\n');
  const getStation = (line) => line.split(',')[0];
  const stations = [...new Set(lines.map(getStation))].slice(0, 12);
  await studio.dropFile(
    name,
    [header, ...lines.filter((line) => stations.includes(getStation(line)))].join('\n'),
  );
  await studio.waitUntilIdle();
}

async function setTimeStep(studio, length) {
  await studio.openTab('Model');
  const input = studio.page.getByRole('textbox', { name: 'Time step' });
  await input.fill(length);
  await input.press('Enter');
  await expect(getTimeBar(studio.page)).toContainText(`Steps of ${length}`);
  await studio.waitUntilIdle();
}

function listPanelDates(svg) {
  return [...svg.matchAll(/>[^<]*?(\d{4}-\d\d-\d\d)[^<]*</g)].map(([, date]) => date);
}

test('the slider, the figure and the exports keep the file’s dates, also after the step changes', async ({
  studio,
  page,
}) => {
  await openFixture(studio, 'london.csv');
  await expect(getTimeBar(page)).toContainText('2021-04-02UTC+00:00/+01:00Steps of 1 day2021-03-22');
  await studio.reduceResolution();
  expect(JSON.parse(await studio.exportText('summary.json')).time).toMatchObject({
    steps: 12,
    last: '2021-04-02',
    zone: 'UTC+00:00/+01:00',
  });

  await studio.getButton('Export').click();
  await studio.openTab('Figure');
  expect(await studio.downloadText('SVG')).toContain('2021-04-02 (UTC+00:00/+01:00)');
  await studio.selectOption('Maps', 'dates');
  for (const date of ['03-22', '03-26', '03-31', '04-02'])
    await studio.getButton(`Remove 2021-${date}`).click();
  const expected = ['2021-03-24', '2021-03-29'];
  expect(listPanelDates(await studio.downloadText('SVG'))).toEqual(expected);
  await studio.getButton('Close').click();
  await setTimeStep(studio, '12 hours');
  expect(listPanelDates(await studio.exportText('SVG'))).toEqual(expected);
  await studio.getButton('Export').click();
  await studio.selectOption('Maps', 'layer');
});

test('the default GIF of a model with a time-invariant default layer moves', async ({ studio, page }) => {
  await openFixture(studio, 'hourz.csv');
  await expect(getTimeBar(page)).toContainText('2021-06-03 20:00UTC-05:00');
  await studio.openTab('Model');
  await studio.pickModel('grid-spectral-mixture');
  await studio.selectOption('Layer', 'period');
  await studio.waitUntilIdle();
  await studio.getButton('Export').click();
  await studio.openTab('Figure');
  const frameSums = await page.evaluate(
    async (encoded) => {
      const data = Uint8Array.from(atob(encoded), (character) => character.charCodeAt(0));
      const decoder = new ImageDecoder({ data, type: 'image/gif' });
      const sums = [];
      for (const frameIndex of [0, 4, 8]) {
        const { image } = await decoder.decode({ frameIndex });
        const pixels = new Uint8Array(image.allocationSize());
        await image.copyTo(pixels);
        image.close();
        // The lower half excludes the title, which has the date.
        sums.push(pixels.subarray(pixels.length / 2).reduce((sum, value) => sum + value, 0));
      }
      return sums;
    },
    (await studio.downloadBytes('GIF')).toString('base64'),
  );
  expect(new Set(frameSums).size).toBe(3);
  await expect(page.getByRole('dialog')).toContainText('steps of “Estimate of ozone”');
});
