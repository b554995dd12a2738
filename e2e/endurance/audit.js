// Compares what the page shows and saves with a command-line fit of its recipe, in a new process.
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { formatMetric } from '../../src/base/format';
import { parseColumns } from '../../test/numbers.js';
import { expect } from '../studio.js';
import { openTab, pressElement } from './actions.js';

/** Node and Chromium differ in the last bit of some functions, and a search magnifies that. */
const TOLERANCE = 1e-4;

/** Runs in the page. Returns null while the page is busy. */
function readPage() {
  const [bar, legend] = [document.querySelector('.status-bar'), document.querySelector('.legend')];
  if (!bar || bar.dataset.status === 'working' || bar.textContent.includes('Opening')) return null;
  const rows = [...document.querySelectorAll('.diagnostics [aria-label=Summary] tr')];
  return {
    status: bar.dataset.status,
    statusLine: bar.textContent,
    problem: document.querySelector('.problem p')?.textContent,
    isMarked: Boolean(legend?.textContent.includes('Out of date')),
    metrics: Object.fromEntries(rows.map(({ cells }) => [cells[0].textContent, cells[1].textContent])),
  };
}

/** Waits until the page is idle, and saves its project in `directory`. Returns null if no project is open. */
export async function captureSnapshot(page, directory) {
  await openTab(page, 'Diagnostics');
  const isIdle = async () => Boolean(await page.evaluate(readPage)) || page.locator('.welcome').isVisible();
  await expect.poll(isIdle, { intervals: [20, 50], timeout: 170_000 }).toBe(true);
  const download = page.waitForEvent('download', (event) => event.suggestedFilename().endsWith('.isopleth'));
  download.catch(() => {});
  const first = await page.evaluate(readPage);
  if (!first || !(await pressElement(page, '.header button', 'Save'))) return null;
  mkdirSync(directory, { recursive: true });
  await (await download).saveAs(join(directory, 'saved.isopleth'));
  // The drawer updates a moment after the map, so it is read again.
  const shown = await page.evaluate(readPage);
  expect(shown?.statusLine, 'the page changed after it had become idle').toBe(first.statusLine);
  return { ...shown, directory };
}

function runReferenceFit(directory, files) {
  const args = ['run', join(directory, 'saved.isopleth'), '--only', files.join(), '--workers', '1'];
  return new Promise((resolve) =>
    execFile(process.execPath, ['dist/node/isopleth.js', ...args, '--out', directory], (error, _, stderr) =>
      resolve({
        hasFailed: error !== null,
        stderr,
        read: (name) => readFileSync(join(directory, name), 'utf8'),
      }),
    ),
  );
}

function expectClose(actual, expected, name) {
  expect(actual.length, `the length of ${name}`).toBe(expected.length);
  const scale = expected.reduce((max, value) => Math.max(max, Math.abs(value) || 0), 1e-6);
  const mismatchIndex = expected.findIndex(
    (value, i) => Number.isFinite(value) && !(Math.abs(actual[i] - value) <= TOLERANCE * scale),
  );
  expect(
    mismatchIndex,
    `${name} has ${actual[mismatchIndex]} where a fresh fit has ${expected[mismatchIndex]}`,
  ).toBe(-1);
}

/** Returns the outcome that the map was drawn from, and the page's export of the rows. */
function readSaved(directory) {
  const members = unzipSync(readFileSync(join(directory, 'saved.isopleth')));
  const readText = (path) => members[path] && Buffer.from(members[path]).toString();
  const revive = (_, value) => {
    if (value?.$number) return Number(value.$number);
    return value?.$array ? new globalThis[value.$array](members[value.path].slice().buffer) : value;
  };
  return {
    outcome: JSON.parse(readText('results/map.json') ?? 'null', revive),
    rows: readText('results/rows.csv'),
  };
}

async function checkFinishedFit({ directory, metrics, isMarked }) {
  const { outcome, rows } = readSaved(directory);
  expect(outcome, 'the page is done, but has no result for its recipe').not.toBeNull();
  expect(isMarked, 'a finished map is marked out of date').toBe(false);
  const { result, surface, time } = outcome;
  // Over time the page holds the step at which it fitted, and the command line writes another.
  const hasSurface = surface.fields.length > 0 && !time;
  const reference = await runReferenceFit(directory, [
    'summary.json',
    'rows.csv',
    ...(hasSurface ? ['surface.csv'] : []),
  ]);
  expect(reference.hasFailed, reference.stderr).toBe(false);

  const summary = JSON.parse(reference.read('summary.json'));
  expect([result.model, metrics['Rows fitted']]).toEqual([summary.model, String(summary.n)]);
  for (const metric of result.metrics) {
    expect(metrics[metric.label], metric.label).toBe(formatMetric(metric, 'm'));
    if (metric.name in summary.metrics && !/second/.test(metric.name))
      expectClose([metric.value], [summary.metrics[metric.name]], metric.name);
  }
  const exported = parseColumns(rows);
  for (const [name, values] of Object.entries(parseColumns(reference.read('rows.csv'))))
    expectClose(exported[name], values, `${name} in rows.csv`);
  if (!hasSurface) return;
  const cells = parseColumns(reference.read('surface.csv'));
  const mapped = surface.fields.filter(({ name }) => name in cells);
  expect(mapped.length).toBeGreaterThan(0);
  for (const { name, values } of mapped) expectClose(values, cells[name], `the map of ${name}`);
}

/** A result that is not marked out of date after a cancellation or a failure must belong to the current recipe. */
async function checkUnfinishedFit({ directory, status, problem, metrics, isMarked }) {
  const claimsToBeCurrent = 'Rows fitted' in metrics && !isMarked;
  if (status !== 'failed' && !claimsToBeCurrent) return;
  const reference = await runReferenceFit(directory, [
    'summary.json',
    ...(status === 'failed' ? ['surface.csv'] : []),
  ]);
  // The page has its own message for a role with no column.
  const cause = problem?.includes('needs a column under') ? 'column. Choose one.' : problem;
  if (status === 'failed')
    expect(reference.stderr, 'the page failed where a fresh fit does not').toContain(cause);
  if (!claimsToBeCurrent) return;
  const summary = JSON.parse(reference.read('summary.json'));
  expect(metrics['Rows fitted'], 'an old map is not marked').toBe(String(summary.n));
  const numbers = Object.values(summary.metrics).filter(Number.isFinite);
  const possible = [undefined, 'length', 'share'].flatMap((unit) =>
    numbers.map((value) => formatMetric({ value, unit }, 'm')),
  );
  expect(possible, 'an old map is not marked').toContain(Object.values(metrics)[1]);
}

export const checkSnapshot = (snapshot) =>
  snapshot.status === 'done' ? checkFinishedFit(snapshot) : checkUnfinishedFit(snapshot);
