import { PNG } from 'pngjs';
import { parseColumns } from '../test/numbers.js';
import { expect, test } from './studio.js';

test('without WebGL the page says so, and still fits and exports', async ({ studio, page }) => {
  await page.evaluate(() => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, options) {
      return kind.includes('webgl') ? null : getContext.call(this, kind, options);
    };
  });
  await page.getByRole('button', { name: 'Georgia counties' }).click();
  await expect(page.getByRole('region', { name: 'Map' })).toContainText(/needs WebGL 2.*acceleration/);
  await expect(studio.getMetric('AICc')).toHaveText('896.35');
  await studio.getButton('Export').click();
  await studio.selectOption('Resolution of the PNG', '150');
  const { data } = PNG.sync.read(await studio.downloadBytes('PNG'));
  const coloured = data.filter((red, i) => i % 4 === 0 && Math.abs(red - data[i + 2]) > 20);
  expect(coloured.length / (data.length / 4)).toBeGreaterThan(0.1);
  await studio.openTab('Data and report');
  expect(parseColumns(await studio.downloadText('rows.csv')).fitted).toHaveLength(159);
});
