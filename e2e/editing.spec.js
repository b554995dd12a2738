// Edits on the page do what they say, once, and lose nothing.
import { readFileSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';
import { toCsv } from '../test/numbers.js';
import { expect, test } from './shared-page.js';
import { Studio } from './studio.js';

const WELLS = readFileSync('test/fixtures/wells.csv', 'utf8');

// A 21 × 21 lattice on a bare plane, so that the rows in any shape can be counted exactly.
const indices = [...Array(441).keys()];
const LATTICE = toCsv({
  x: indices.map((i) => 1000 + 50 * (i % 21)),
  y: indices.map((i) => 50 * Math.floor(i / 21)),
  height: indices.map((i) => Math.sin((i % 21) / 4) + Math.cos(i / 126) + 0.2 * Math.sin(i * i)),
});

async function openWells(studio, text = WELLS) {
  await studio.dropFile('wells.csv', text);
  await studio.waitUntilIdle();
}

/** Returns a function from lattice steps, counted from the centre, to pixels. */
async function openLattice(studio) {
  await studio.dropFile('lattice.csv', LATTICE);
  await studio.getButton('Use a bare plane').click();
  await studio.waitUntilIdle();
  await studio.reduceResolution();
  await studio.getButton('Frame the data').click();
  const bar = studio.page.locator('.scale-bar');
  const pixels = (50 * (await bar.boundingBox()).width) / parseFloat(await bar.innerText());
  await studio.openTab('Regions');
  return (right, down) => [right * pixels, down * pixels];
}

async function pasteText(page, text) {
  await page.evaluate((contents) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData('text/plain', contents);
    document.body.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true }));
  }, text);
}

test('filter steps keep the listed rows and their numbers, and a double-click removes one', async ({
  studio,
  page,
}) => {
  await openWells(studio);
  await studio.openTab('Table');
  const [status, filter] = [page.locator('.data-table [role=status]'), page.getByLabel('Filter zone')];
  await filter.fill(await filter.getAttribute('placeholder'));
  await expect.soft(status).toHaveText(/^\d+ of 121 rows$/);
  await filter.fill('1');
  await expect(status).toHaveText('27 of 121 rows');
  await studio.getButton('Use only these').click();
  await expect(status).toHaveText('27 rows');
  const rowHeaders = page.getByRole('grid').getByRole('rowheader');
  await expect.soft(rowHeaders.first()).toHaveText('2');

  await studio.getButton('Summary of zone').click();
  await studio.selectOption('Type', 'text');
  await expect(page.getByRole('dialog')).toContainText('Distinct values');
  await studio.getButton('Close').click();
  await expect.soft(status).toHaveText('27 rows');

  await page.getByLabel('Filter depth').fill('>0');
  await rowHeaders.nth(0).click();
  await rowHeaders.nth(1).click({ modifiers: ['Control'] });
  await page.getByLabel('Only the 2 selected').check();
  await studio.getButton('Use only these').click();
  await expect.soft(status).toHaveText('2 rows');

  const removeButtons = studio.getButton('Remove this step');
  await expect(removeButtons).toHaveCount(2);
  await removeButtons.first().dblclick();
  await expect(page.getByRole('list', { name: 'Steps' })).not.toContainText('zone');
  await studio.getButton('Undo').click();
  await expect(removeButtons).toHaveCount(2);
  await studio.getButton('Undo').click();
  await expect(removeButtons).toHaveCount(1);
});

test('the first autosave asks for persistent storage', async ({ browser, server }) => {
  const page = await browser.newPage();
  await page.addInitScript(() => {
    navigator.storage.persist = async () => (document.documentElement.dataset.persistRequested = 'true');
  });
  await page.goto(server.url);
  await new Studio(page).dropFile('lattice.csv', LATTICE);
  await expect(page.locator('html')).toHaveAttribute('data-persist-requested', 'true');
  await page.close();
});

test('a mistyped latitude, a thousands separator and pasted prose lose no work', async ({ studio, page }) => {
  await openWells(studio, WELLS.replace('-1.3800,52.0000', '-1.3800,401.5'));
  await expect(studio.getMetric('Rows fitted')).toHaveText('120');
  await expect(page.getByText('impossible coordinates: row 7').first()).toBeVisible();
  await studio.openTab('Model');
  await studio.typeValue('Range', '1,000');
  await expect(studio.getControl('Range').getByRole('textbox')).toHaveValue('1000');

  await pasteText(page, 'Dear Ann, hello\nThe wells were sampled in May, as planned\nBest wishes, Bob');
  await expect(studio.alert).toContainText('the open work was not replaced');
  await expect(page.locator('.header .file-name')).toHaveText('wells.csv');
  await pasteText(page, WELLS.replaceAll(',', '\t'));
  await expect(page.locator('.header .file-name')).toHaveText('pasted rows');
});

test('a switch of model keeps the family and the offset, or says that it could not', async ({
  studio,
  page,
}) => {
  await openWells(studio);
  await studio.reduceResolution();
  await studio.selectOption('Response', 'zone');
  await studio.pickModel('gsvcm');
  await studio.selectOption('Response distribution', 'poisson');
  const offset = page.getByRole('combobox', { name: /offset|exposure/i });
  await offset.selectOption('depth');
  await studio.pickModel('gwr');
  await expect(page.getByRole('combobox', { name: 'Response distribution' })).toHaveValue('poisson');
  await expect(offset).toHaveValue('depth');
  await expect(page.getByText('could not keep')).toHaveCount(0);
  await studio.pickModel('kriging');
  await expect(page.getByText(/could not keep Response distribution \(.*Poisson.*depth/)).toBeInViewport();

  await studio.selectOption('Predictors', 'depth');
  await studio.selectOption('Predictors', 'nitrate');
  await studio.getButton('Remove depth').dblclick();
  await expect(studio.getButton('Remove nitrate')).toBeVisible();
});

test('drawing reaches under the overlays, and undo removes one vertex', async ({ studio, page }) => {
  const toPixels = await openLattice(studio);
  const names = page.getByLabel('Region name');
  await studio.getButton('Polygon').click();
  const blockedPoints = await page.evaluate(() =>
    [...document.querySelectorAll('.hint, .legend')]
      .filter((overlay) => {
        const { left, top, height } = overlay.getBoundingClientRect();
        return document.elementFromPoint(left + 30, top + height / 2).tagName !== 'CANVAS';
      })
      .map(({ className }) => className),
  );
  expect.soft(blockedPoints).toEqual([]);
  const corners = [
    [-2.5, -9.5],
    [2.5, -9.5],
    [2.5, 0.5],
    [-2.5, 0.5],
  ].map((corner) => toPixels(...corner));
  await studio.clickMap(...corners.slice(0, 3), toPixels(8, 8));
  await page.keyboard.press('Control+z');
  await studio.clickMap(corners[3], corners[0]);
  await expect(studio.getMetric('Rows fitted')).toHaveText('50');

  // With no vertex left, undo only ends the tool.
  await studio.getButton('Polygon').click();
  await studio.clickMap(toPixels(5, 5));
  await page.keyboard.press('Control+z');
  await page.keyboard.press('Control+z');
  await expect(page.locator('.hint')).toHaveCount(0);
  await expect(names).toHaveCount(1);
});

test('a region moves with its hole, is saved under the name being typed, and is deleted alone', async ({
  studio,
  page,
}) => {
  const toPixels = await openLattice(studio);
  const [rowCount, names] = [studio.getMetric('Rows fitted'), page.getByLabel('Region name')];
  await studio.getButton('Rectangle').click();
  await studio.dragMap(toPixels(-8.5, -4.5), toPixels(0.5, 4.5));
  await expect(rowCount).toHaveText('81');
  await studio.getButton('Cut a hole').click();
  await studio.getButton('Draw: rectangle').click();
  await studio.dragMap(toPixels(-7.5, -1.5), toPixels(-4.5, 1.5));
  await expect(rowCount).toHaveText('72');
  await studio.getButton('Edit the shape').click();
  await studio.dragMap(toPixels(-2, -3), toPixels(2, -3));
  await studio.dragMap(toPixels(2, -3), toPixels(6, -3));
  await studio.getButton('Done').click();

  await names.fill('Field');
  const download = page.waitForEvent('download');
  await page.keyboard.press('Control+s');
  const archive = unzipSync(readFileSync(await (await download).path()));
  const [region] = JSON.parse(strFromU8(archive['project.json'])).recipe.regions;
  expect.soft(region.name).toBe('Field');
  const [outerWest, holeWest] = region.polygons[0].map((ring) => Math.min(...ring.map(([x]) => x)));
  expect.soft(outerWest).toBeGreaterThan(1350);
  expect.soft(Math.abs(holeWest - outerWest - 50)).toBeLessThan(10);

  await studio.getButton('Rectangle').click();
  await studio.dragMap(toPixels(-8.5, -4.5), toPixels(-3.5, 4.5));
  await expect(names).toHaveCount(2);
  await studio.getButton('Delete the region').first().dblclick();
  await expect(names).toHaveCount(1);
});
