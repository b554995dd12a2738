// Jobs timed in Chromium, on the production build.
import { existsSync, readFileSync } from 'node:fs';
import { chromium } from '@playwright/test';
import { findChromium, launchOptions } from '../scripts/chromium.js';
import { serveBuild } from '../scripts/serve-build.js';
import { formatFigure, measureSeconds } from './tools.js';

const MOVES = 30;
const SETTLE_MILLISECONDS = 700;

export async function withPage(work) {
  const server = await serveBuild();
  const browser = await chromium.launch(launchOptions());
  try {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    await page.goto(server.url);
    return await work(page, browser);
  } finally {
    await browser.close();
    server.stop();
  }
}

export const waitForFit = (page) => page.locator('[data-status=done]').waitFor({ timeout: 600_000 });
export const moveSliderTo = (values, fraction) =>
  values.toSorted((a, b) => a - b)[Math.floor(fraction * (values.length - 1))];

/** Runs in the page: from a slider's input event to the arrival of the first surface, and of the full one. */
function timeOneMove(slider, position) {
  return new Promise((resolve) => {
    const arrivals = [];
    const observer = new PerformanceObserver((list) => {
      for (const entry of list.getEntriesByName('isopleth:surface')) {
        arrivals.push(entry.startTime + entry.duration - started);
        if (!entry.detail.isFinal) continue;
        observer.disconnect();
        resolve({ first: arrivals[0], full: arrivals.at(-1) });
      }
    });
    observer.observe({ entryTypes: ['measure'] });
    const started = performance.now();
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, 'value').set.call(slider, position);
    slider.dispatchEvent(new Event('input', { bubbles: true }));
  });
}

export async function measureSlider({ job, example, label, most: max, prepare }) {
  const target = `under ${max} ms`;
  if (!findChromium()) return { job, ours: 'Chromium not found', target };
  const moves = await withPage(async (page) => {
    await page.getByRole('button', { name: example }).first().click();
    await waitForFit(page);
    await prepare?.(page);
    await waitForFit(page);
    await page.waitForTimeout(3 * SETTLE_MILLISECONDS);
    const times = [];
    for (let move = 0; move < MOVES; move++) {
      times.push(
        await page.getByRole('slider', { name: `${label} slider` }).evaluate(timeOneMove, 150 + 7 * move),
      );
      await page.waitForTimeout(SETTLE_MILLISECONDS);
    }
    return times;
  });
  const [first, full] = [moves.map((move) => move.first), moves.map((move) => move.full)];
  const ours = `median ${formatFigure(moveSliderTo(first, 0.5))} ms, 9 in 10 within ${formatFigure(moveSliderTo(first, 0.9))} ms; full detail ${formatFigure(moveSliderTo(full, 0.5))} ms`;
  return { job, ours, target, isMet: moveSliderTo(first, 0.9) < max };
}

async function useDefaults(page) {
  await page.getByLabel('Covariance', { exact: true }).selectOption('matern');
  await page.getByText('Expert settings').click();
  await page.getByLabel('Estimation').selectOption('auto');
}

export async function* benchmarkSliders() {
  const meuse = { example: 'Meuse soil', label: 'Range', most: 50 };
  yield await measureSlider({ ...meuse, job: 'Slider to new values: Meuse example' });
  yield await measureSlider({
    ...meuse,
    job: 'Slider to new values: Meuse, the rest refitted by Matérn REML',
    prepare: useDefaults,
  });
  yield await measureSlider({
    job: 'Slider to new values: Georgia',
    example: 'Georgia counties',
    label: 'Bandwidth',
    most: 50,
  });
  yield await measureSlider({
    job: 'Slider to new values: Georgia, MGWR',
    example: 'Georgia at many scales',
    label: 'PctFB',
    most: 100,
  });
}

/** Proportional set size, summed over all of the browser's processes. Only Linux reports it. */
export async function getMegabytes(session) {
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const sizes = processInfo
    .map(({ id }) => `/proc/${id}/smaps_rollup`)
    .map((path) =>
      existsSync(path) ? Number(/^Pss:\s+(\d+)/m.exec(readFileSync(path, 'utf8'))?.[1] ?? 0) : 0,
    );
  return sizes.reduce((sum, kilobytes) => sum + kilobytes / 1024, 0);
}

/** Runs in the page: notes every wait of a 20 ms timer. */
export function watchForStalls() {
  window.waits = [];
  let last = performance.now();
  setInterval(() => window.waits.push(-last + (last = performance.now())), 20);
}

export async function* benchmarkHousesInBrowser() {
  const [job, target] = ['GWR on 25,357 house sales, in the browser', 'under 1 GB, and no stall of a second'];
  if (!findChromium()) return yield { job, ours: 'Chromium not found', target };
  yield await withPage(async (page, browser) => {
    const session = await browser.newBrowserCDPSession();
    await page.evaluate(watchForStalls);
    let peak = 0;
    const sampler = setInterval(
      () => getMegabytes(session).then((size) => (peak = Math.max(peak, size)), console.error),
      500,
    );
    const { seconds } = await measureSeconds(async () => {
      await page.getByRole('button', { name: 'Lucas County' }).click();
      await waitForFit(page);
    });
    await page.waitForTimeout(2 * SETTLE_MILLISECONDS);
    clearInterval(sampler);
    const waits = await page.evaluate(() => window.waits);
    const memory = peak > 0 ? `${formatFigure(peak)} MB for the whole browser` : 'memory unknown';
    const ours = `${formatFigure(seconds)} s, ${memory}; longest stall ${formatFigure(moveSliderTo(waits, 1))} ms, 99 in 100 within ${formatFigure(moveSliderTo(waits, 0.99))} ms`;
    return { job, ours, target, isMet: peak > 0 ? peak < 1000 && moveSliderTo(waits, 1) < 1000 : undefined };
  });
}
