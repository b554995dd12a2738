import { parseColumns } from '../test/numbers.js';
import { expect, parseDisplayedNumber, test } from './shared-page.js';

test('the boundary that is drawn is the domain, and the fit follows it', async ({ studio, page }) => {
  const readMetric = async (label) => parseDisplayedNumber(await studio.getMetric(label).textContent());
  await studio.openExample('Two shores of a sound');
  await expect(studio.getButton('Mesh')).toHaveAttribute('aria-pressed', 'true');
  const fine = await readMetric('Effective parameters');
  await studio.getControl('Triangles').getByRole('slider').press('Home');
  await expect.poll(() => readMetric('Effective parameters')).not.toBe(fine);

  await studio.getButton('Frame the data').click();
  await studio.openTab('Regions');
  await studio.getButton('Delete the region').click();
  await expect(page.getByText('The domain is the hull of the rows')).toBeVisible();
  const bar = page.locator('.scale-bar');
  const pixels =
    (await bar.boundingBox()).width / parseDisplayedNumber((await bar.innerText()).split(' ')[0]);
  /** From the horseshoe's own coordinates. */
  const at = (x, y) => [(x - 1250) * pixels, -y * pixels];

  await studio.getButton('Rectangle').click();
  await studio.dragMap(at(0, 800), at(2000, 0));
  await expect(page.getByText('The domain is the hull of the rows')).toBeHidden();
  await studio.selectOption('Region role', 'bound');
  await expect(studio.getButton('Mesh and rows outside')).toBeVisible();
  await studio.getButton('Cut a hole').click();
  await studio.getButton('Draw: circle').click();
  const unholed = await page.getByText(/rows outside the domain/).innerText();
  await studio.clickMap(at(1000, 500), at(1250, 500));
  await expect(page.getByText(/rows outside the domain/)).not.toHaveText(unholed);
  await studio.waitUntilIdle();

  const { x, y, beta_shelter: slopes } = parseColumns(await studio.exportText('rows.csv'));
  const fittedNear = (east, north) => [
    ...new Set(slopes.filter((_, i) => Math.hypot(x[i] - east, y[i] - north) < 180).map(Number.isFinite)),
  ];
  expect(fittedNear(350, 500)).toEqual([true]);
  expect(fittedNear(1000, 500)).toEqual([false]);
  expect(fittedNear(1000, -500)).toEqual([false]);
});
