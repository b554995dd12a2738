// Hundreds of random actions, most of them during a fit. The seed fixes the actions, but what each finds on the page
// depends on timing, so a failure lists the last few. ENDURANCE_SEED, ENDURANCE_MOVES and ENDURANCE_MODELS
// (comma-separated ids) choose another run.
import { Random } from '../src/numeric/random';
import { checkSnapshot, captureSnapshot } from './endurance/audit.js';
import { measureMemory } from './endurance/memory.js';
import { createShuffledSampler, createActions, openTab, pressElement } from './endurance/actions.js';
import { SAMPLES, STATIONS } from './endurance/tables.js';
import { expect, test } from './studio.js';

const { ENDURANCE_SEED = 1, ENDURANCE_MOVES = 200, ENDURANCE_MODELS } = process.env;
const MODELS = ENDURANCE_MODELS?.split(',') ?? ['kriging', 'gwr', 'grbcm'];
const TABLES = ENDURANCE_MODELS?.match(/time|smoother|filter|spectral|lasso/)
  ? [STATIONS, SAMPLES[0]]
  : SAMPLES;
const ACTIONS_BETWEEN_CHECKS = 20;

/** The limits on growth from halfway to the end. Code is still being loaded and compiled, and the history grows. */
const MAX_GROWTH = {
  pageMegabytes: 5,
  workerMegabytes: 5,
  wasmMegabytes: 16,
  workers: 0,
  nodes: 200,
  listeners: 30,
};

// Software rendering is most of the cost, and no pixel is read.
test.use({ deviceScaleFactor: 0.2 });

/** Runs in a worker, whose uncaught errors the app would otherwise handle by replacing it. */
function reportUncaught() {
  addEventListener('error', ({ message }) => console.error(`Uncaught in a worker: ${message}`));
  addEventListener('unhandledrejection', ({ reason }) => console.error(`Unhandled in a worker: ${reason}`));
}

/** Measures memory in a fixed state, so that only leaks can differ. */
async function measureIdleMemory(studio) {
  const { page } = studio;
  await studio.dropFile('rest.csv', SAMPLES[0][1]);
  await page.locator('.header', { hasText: 'rest.csv' }).waitFor();
  await openTab(page, 'Diagnostics');
  await studio.waitUntilIdle();
  return measureMemory(page);
}

test(`random actions leave no stale result, error or leak (seed ${ENDURANCE_SEED})`, async ({
  studio,
  page,
}) => {
  test.setTimeout(180_000 + 2000 * ENDURANCE_MOVES);
  const random = new Random(Number(ENDURANCE_SEED));
  const actions = createActions(studio, random, { models: MODELS, tables: TABLES });
  const nextAction = createShuffledSampler(
    actions.flatMap((action) => Array(action.weight).fill(action)),
    random,
  );
  const nextChange = createShuffledSampler(
    actions.filter(({ refits }) => refits),
    random,
  );
  const [performed, checkedStatuses] = [[], []];
  const getStatus = () => page.evaluate(() => document.querySelector('.status-bar')?.dataset.status);

  async function checkIdlePage() {
    const snapshot = await captureSnapshot(page, test.info().outputPath(`check-${checkedStatuses.length}`));
    if (!snapshot) return;
    checkedStatuses.push(snapshot.status);
    const recentActions = performed.slice(-12).map(({ name }) => name);
    await test.step(`check ${checkedStatuses.length - 1}, ${snapshot.status} after ${recentActions.join(', ')}`, () =>
      checkSnapshot(snapshot));
  }

  async function performActions(count) {
    for (const targetCount = performed.length + count; performed.length < targetCount;) {
      // A later fit hides a missed change, so each kind of change is performed just before a check and just after one.
      const isAdjacentToCheck = (performed.length + 1) % ACTIONS_BETWEEN_CHECKS < 2;
      const [{ name, refits, perform }, before] = [
        isAdjacentToCheck ? nextChange() : nextAction(),
        await getStatus(),
      ];
      if (!before) await pressElement(page, '.header button', 'Redo');
      if (!(await perform())) continue;
      performed.push({ name, overlapped: before === 'working' });
      const seemsIgnored = refits && name !== 'load' && before === 'done' && (await getStatus()) === 'done';
      const isSampled = name === 'cancel' && random.uniform() < 0.3;
      if (performed.length % ACTIONS_BETWEEN_CHECKS === 0 || seemsIgnored || isSampled) await checkIdlePage();
    }
  }

  // A worker may exit before the script reaches it.
  const listenTo = (worker) => worker.evaluate(reportUncaught).catch(() => {});
  page.on('worker', listenTo).workers().forEach(listenTo);
  await studio.dropFile(...TABLES[0]);
  await studio.waitUntilIdle();
  // The first figure loads 9 MB of basemap and fonts, which stay. Left to chance, that could pass for a leak.
  await pressElement(page, '.header button', 'Export');
  await page.locator('.print-view canvas').waitFor();
  await pressElement(page, 'dialog button', 'Close');
  await performActions(ENDURANCE_MOVES / 2);
  const early = await measureIdleMemory(studio);
  await performActions(ENDURANCE_MOVES / 2);
  const late = await measureIdleMemory(studio);

  const overlapped = performed.filter((action) => action.overlapped).length;
  console.log(
    `${performed.length} actions, ${overlapped} of them in mid-fit; audited: ${checkedStatuses.join(' ')}`,
  );
  console.log(
    Object.keys(early)
      .map((name) => `${name} ${early[name]} → ${late[name]}`)
      .join(', '),
  );
  expect(checkedStatuses).toContain('done');
  expect(early.wasmMegabytes).toBeGreaterThan(0);
  for (const [name, max] of Object.entries(MAX_GROWTH))
    expect.soft(late[name] - early[name], `the growth in ${name}`).toBeLessThanOrEqual(max);
});
