import { toCsv } from '../test/numbers.js';
import { expect, test } from './shared-page.js';

// A 21 × 21 lattice on a bare plane, so that the rows in any shape can be counted exactly.
const indices = [...Array(441).keys()];
const [x, y] = [indices.map((i) => 1000 + 50 * (i % 21)), indices.map((i) => 50 * Math.floor(i / 21))];
const LATTICE = toCsv({
  x,
  y,
  height: indices.map((i) => Math.sin(x[i] / 200) + Math.cos(y[i] / 300) + 0.2 * Math.sin(i * i)),
});

/** Converts lattice steps from the centre to pixels. */
let toPixels;

test.beforeEach(async ({ studio, page }) => {
  await studio.dropFile('lattice.csv', LATTICE);
  await studio.getButton('Use a bare plane').click();
  await studio.waitUntilIdle();
  await studio.getButton('Frame the data').click();
  const bar = page.locator('.scale-bar');
  const pixels =
    (50 * (await bar.boundingBox()).width) / Number(/^(\d+) units$/.exec(await bar.innerText())[1]);
  toPixels = (right, down) => [right * pixels, down * pixels];
  await studio.openTab('Regions');
});

test('a region is drawn, holed, edited, named, undone and deleted', async ({ studio, page }) => {
  const rows = studio.getMetric('Rows fitted');
  await studio.getButton('Rectangle').click();
  await studio.dragMap(toPixels(-5.5, -5.5), toPixels(5.5, 5.5));
  await expect(rows).toHaveText('121');

  await studio.getButton('Cut a hole').click();
  await studio.getButton('Draw: circle').click();
  await studio.clickMap(toPixels(0, 0), toPixels(2.5, 0));
  await expect(rows).toHaveText('100');

  await studio.getButton('Edit the shape').click();
  await studio.dragMap(toPixels(5.5, 5.5), toPixels(7.5, 5.5));
  await expect(rows).toHaveText('111');
  await studio.dragMap(toPixels(7.5, 5.5), toPixels(-8, 0));
  await expect(studio.alert).toContainText('"Region 1" crosses itself');
  await studio.getButton('Done').click();
  await expect(rows).toHaveText('111');

  await page.getByLabel('Region name').fill('<b>Field</b>');
  await page.keyboard.press('Enter');
  await studio.selectOption('Region role', 'exclude');
  await expect(rows).toHaveText('330');
  await expect(page.getByText('Left out 111 rows inside "<b>Field</b>".')).toBeVisible();
  await studio.getButton('Delete the region').click();
  await expect(rows).toHaveText('441');
  await page.keyboard.press('Control+z');
  await expect(rows).toHaveText('330');

  // Leaving in the middle of an edit is harmless.
  await studio.getButton('Edit the shape').click();
  await studio.getButton('Open…').click();
  await studio.getButton('Undo').click();
  await expect(rows).toHaveText('330');
});

test('a region is traced freehand, and another is loaded', async ({ studio, page }) => {
  await studio.getButton('Freehand').click();
  await studio.dragMap(
    ...Array.from({ length: 26 }, (_, i) => toPixels(3.4 * Math.cos(i / 4), 3.4 * Math.sin(i / 4))),
  );
  await expect(studio.getMetric('Rows fitted')).toHaveText('37');

  const corner = {
    type: 'Polygon',
    coordinates: [
      [
        [990, -10],
        [1110, -10],
        [1110, 110],
        [990, 110],
        [990, -10],
      ],
    ],
  };
  await studio.uploadFiles('Load from a file…', 'corner.geojson', JSON.stringify(corner));
  await expect(page.getByLabel('Region name').nth(1)).toHaveValue('corner');
  await expect(studio.getMetric('Rows fitted')).toHaveText('46');
});

test('a self-crossing or empty region gets a message, and the data stay', async ({ studio, page }) => {
  await studio.getButton('Polygon').click();
  await studio.clickMap(toPixels(-5, -5), toPixels(5, 5), toPixels(5, -5), toPixels(-5, 5), toPixels(-5, -5));
  await expect(studio.alert).toContainText('crosses itself');
  await expect(page.getByLabel('Region name')).toHaveCount(0);

  await studio.getButton('Rectangle').click();
  await studio.dragMap(toPixels(11, -2), toPixels(14, 2));
  await expect(studio.alert).toContainText('"Region 1" is empty: no rows lie inside it');
  await expect(studio.legend).toContainText('Out of date');
  await expect(studio.getButton('Export')).toBeDisabled();
  await studio.getButton('Undo').click();
  await studio.waitUntilIdle();
  await expect(studio.getMetric('Rows fitted')).toHaveText('441');
});
