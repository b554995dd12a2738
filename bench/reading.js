// A large CSV, from the file chooser to the drawn map.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Papa from 'papaparse';
import { findChromium } from '../scripts/chromium.js';
import { Random } from '../src/numeric/random';
import { moveSliderTo, getMegabytes, watchForStalls, withPage } from './browser.js';
import { formatFigure, measureSeconds } from './tools.js';

const SIZES = [100_000, 300_000, 1_000_000];

/** Ten columns: an id, a place, six measurements with a few blanks, and a category. */
function createTable(rows) {
  const random = new Random(1);
  const lines = Array.from({ length: rows }, (_, id) => {
    const [lon, lat] = [2 + 16 * random.uniform(), 44 + 9 * random.uniform()];
    const evaluateSurface = 20 + 5 * Math.sin(lon) * Math.cos(1.5 * lat);
    const measures = [2, 3, 1, 4, 2, 0].map((digits) =>
      random.uniform() < 0.002 ? '' : (evaluateSurface + random.normal()).toFixed(digits),
    );
    return [id, lon.toFixed(5), lat.toFixed(5), ...measures, ['field', 'forest', 'town'][id % 3]].join();
  });
  return `id,lon,lat,a,b,c,d,e,f,cover\n${lines.join('\n')}\n`;
}

function openInBrowser(path) {
  return withPage(async (page, browser) => {
    const session = await browser.newBrowserCDPSession();
    await page.waitForTimeout(1500);
    const idle = await getMegabytes(session);
    await page.evaluate(watchForStalls);
    let peak = 0;
    const sampler = setInterval(
      () => getMegabytes(session).then((size) => (peak = Math.max(peak, size)), console.error),
      400,
    );
    const { seconds } = await measureSeconds(async () => {
      await page.locator('input[type=file]').setInputFiles(path);
      await page.getByRole('figure', { name: 'Legend' }).waitFor({ timeout: 120_000 });
      // Reading a pixel back waits until everything before it has been drawn.
      await page.evaluate(async () => {
        for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
        const gl = document.querySelector('.map canvas').getContext('webgl2');
        gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
      });
    });
    const waits = await page.evaluate(() => window.waits);
    await page.waitForTimeout(1000);
    clearInterval(sampler);
    return { seconds, megabytes: peak - idle, waits };
  });
}

export async function* benchmarkReading() {
  if (!findChromium())
    return yield { job: 'Reading and drawing a CSV', ours: 'Chromium not found', target: 'about 5 s' };
  const directory = mkdtempSync(join(tmpdir(), 'isopleth-bench-'));
  const runs = [];
  try {
    for (const rows of SIZES) {
      const path = join(directory, 'large.csv');
      writeFileSync(path, createTable(rows));
      const run = await openInBrowser(path);
      const plain = await measureSeconds(
        () => Papa.parse(readFileSync(path, 'utf8'), { header: true, dynamicTyping: true }).data.length,
      );
      runs.push(run);
      yield {
        job: `Reading and drawing ${rows.toLocaleString('en')} rows of ten columns`,
        ours: `${formatFigure(run.seconds)} s, ${formatFigure(run.megabytes)} MB; longest stall ${formatFigure(moveSliderTo(run.waits, 1))} ms, 9 in 10 within ${formatFigure(moveSliderTo(run.waits, 0.9))} ms`,
        peer: `Papa Parse with types, reading only: ${formatFigure(plain.seconds)} s`,
        ...(rows === SIZES.at(-1) && { target: 'about 5 s', isMet: run.seconds < 5.5 }),
      };
    }
  } finally {
    rmSync(directory, { recursive: true });
  }
  // Starting the map costs the same at any size, so growth shows in what each further row costs.
  const perMillion = (key, step) =>
    (1e6 * (runs[step + 1][key] - runs[step][key])) / (SIZES[step + 1] - SIZES[step]);
  const power = (key) => Math.log(runs.at(-1)[key] / runs[0][key]) / Math.log(SIZES.at(-1) / SIZES[0]);
  yield {
    job: 'From 100,000 rows to a million',
    ours: `time as n^${formatFigure(power('seconds'))}, memory as n^${formatFigure(power('megabytes'))}; beyond 300,000 rows, ${formatFigure(perMillion('seconds', 1))} s and ${formatFigure(perMillion('megabytes', 1))} MB a million`,
    target: 'no worse than linear',
    isMet: power('seconds') <= 1 && power('megabytes') <= 1,
  };
}
