// Two-column figures, timed in Chromium from the click to the saved file.
import { readFileSync } from 'node:fs';
import { findChromium } from '../scripts/chromium.js';
import { waitForFit, withPage } from './browser.js';
import { formatFigure, measureSeconds } from './tools.js';

const MAX_SECONDS = 5;
const FIGURES = [
  ['Meuse soil', 'uncertainty', 'kriging beside its uncertainty'],
  ['Georgia at many scales', 'coefficients', 'four MGWR panels'],
  ['Lucas County house sales', 'layer', '25,357 points'],
  ['Meuse soil', 'layer', 'one map on a whole page'],
];

async function save(page, format) {
  const download = page.waitForEvent('download', { timeout: 120_000 });
  await page.getByRole('button', { name: `Save ${format}` }).click();
  return readFileSync(await (await download).path());
}

/** The baseline: what the browser takes only to encode a canvas that already holds the same pixels. */
function timeEncoding(page, png) {
  return page.evaluate(async (encoded) => {
    const bytes = Uint8Array.from(atob(encoded), (character) => character.charCodeAt(0));
    const image = await createImageBitmap(new Blob([bytes]));
    const canvas = new OffscreenCanvas(image.width, image.height);
    canvas.getContext('2d', { willReadFrequently: true }).drawImage(image, 0, 0);
    const started = performance.now();
    await canvas.convertToBlob();
    return (performance.now() - started) / 1000;
  }, png.toString('base64'));
}

export async function* benchmarkFigureExports() {
  const target = `about ${MAX_SECONDS} s`;
  if (!findChromium()) return yield { job: 'A figure at 600 dpi', ours: 'Chromium not found', target };
  for (const [example, panels, what] of FIGURES) {
    yield await withPage(async (page) => {
      await page.getByRole('button', { name: example }).first().click();
      await waitForFit(page);
      await page.getByRole('button', { name: 'Export' }).click();
      await page.getByLabel('Size', { exact: true }).selectOption('180');
      await page.getByLabel('Maps', { exact: true }).selectOption(panels);
      await page.locator('.print-view [aria-busy=false]').waitFor();
      const { value: png, seconds } = await measureSeconds(() => save(page, 'PNG'));
      const [svg, pdf] = [
        await measureSeconds(() => save(page, 'SVG')),
        await measureSeconds(() => save(page, 'PDF')),
      ];
      return {
        job: `Two columns at 600 dpi, ${what}, ${png.readUInt32BE(16)} × ${png.readUInt32BE(20)}`,
        ours: `PNG ${formatFigure(seconds)} s; SVG ${formatFigure(svg.seconds)} s; PDF ${formatFigure(pdf.seconds)} s`,
        peer: `encoding the finished canvas alone ${formatFigure(await timeEncoding(page, png))} s`,
        target,
        isMet: seconds < MAX_SECONDS,
      };
    });
  }
}
