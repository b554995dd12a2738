// The main thread's work while the time slider moves, in Chromium, on the production build.
import { findChromium } from '../scripts/chromium.js';
import { moveSliderTo, waitForFit, withPage } from './browser.js';
import { formatFigure } from './tools.js';

const STEPS = 60;
const MAX_MILLISECONDS = 16;

/** Runs in the page: moves the slider, and waits until the map has drawn that step. */
async function moveSlider(slider, step) {
  const when = document.querySelector('.legend .when');
  const before = when.textContent;
  const changed = new Promise((resolve) =>
    new MutationObserver(
      (_, observer) => when.textContent !== before && resolve(observer.disconnect()),
    ).observe(when, {
      characterData: true,
      childList: true,
      subtree: true,
    }),
  );
  Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, 'value').set.call(slider, step);
  slider.dispatchEvent(new Event('input', { bubbles: true }));
  await changed;
  await new Promise(requestAnimationFrame);
}

/** Script time is the thread's own, so that the software renderer, on the same cores, does not count against it. */
async function measureScriptTimes(page) {
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable', { timeDomain: 'threadTicks' });
  const getDurations = async () => {
    const { metrics } = await session.send('Performance.getMetrics');
    return ['ScriptDuration', 'TaskDuration'].map(
      (name) => 1000 * metrics.find((metric) => metric.name === name).value,
    );
  };
  const slider = await page.getByRole('slider', { name: 'Time slider' }).elementHandle();
  const costs = [];
  for (let step = 0, before = await getDurations(); step < STEPS; step++) {
    await slider.evaluate(moveSlider, step);
    const after = await getDurations();
    costs.push(after.map((total, i) => total - before[i]));
    before = after;
  }
  return costs;
}

export async function* benchmarkTimeSlider() {
  const [job, target] = [
    'Moving the time slider: the ozone summer',
    `under ${MAX_MILLISECONDS} ms of script a frame`,
  ];
  if (!findChromium()) return yield { job, ours: 'Chromium not found', target };
  const costs = await withPage(async (page) => {
    await page.getByRole('button', { name: 'A summer of ozone' }).click();
    await waitForFit(page);
    await page.waitForTimeout(2000);
    return measureScriptTimes(page);
  });
  const [script, tasks] = [0, 1].map((i) => costs.map((cost) => cost[i]));
  yield {
    job,
    ours: `median ${formatFigure(moveSliderTo(script, 0.5))} ms, 9 in 10 within ${formatFigure(moveSliderTo(script, 0.9))} ms`,
    peer: `All the thread's work, layout included: median ${formatFigure(moveSliderTo(tasks, 0.5))} ms`,
    target,
    isMet: moveSliderTo(script, 0.9) < MAX_MILLISECONDS,
  };
}
