import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseHTML } from 'linkedom';
import { expect, test } from './shared-page.js';

const FIXTURE_DIRECTORY = 'test/fixtures/added-readings';

const runCommandLine = (directory, ...args) =>
  spawnSync(process.execPath, [resolve('dist/node/isopleth.js'), ...args], {
    cwd: directory,
    encoding: 'utf8',
  });

const readMethods = (html) => parseHTML(html).document.querySelector('#methods').textContent;

async function openDataExports(studio) {
  await studio.getButton('Export').click();
  await studio.openTab('Data and report');
}

/** Saves the recipe and every offered input under the browser's own names, and runs the page's command beside them. */
async function repeatOnCommandLine({ page }, directory, ...extraArgs) {
  const section = page.getByRole('region', { name: 'Repeat this analysis' });
  for (const button of await section.getByRole('button', { name: /^Save / }).all()) {
    const pending = page.waitForEvent('download');
    await button.click();
    const download = await pending;
    await download.saveAs(resolve(directory, download.suggestedFilename()));
  }
  const command = await section.getByLabel('Command', { exact: true }).inputValue();
  const args = command.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ''));
  const { status, stderr } = runCommandLine(directory, ...args.slice(1), ...extraArgs);
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.not.stringContaining('has changed') });
  return (name) => readFileSync(resolve(directory, args.at(-1), name), 'utf8');
}

test('estimates that added observations carry over are reported as such', async ({
  page,
  studio,
}, testInfo) => {
  await studio.uploadFiles('Choose a file', `${FIXTURE_DIRECTORY}/small.csv`);
  await studio.openTab('Model');
  await studio.pickModel('multi-resolution-filter');
  await studio.reduceResolution();
  await expect(studio.getMetric('Steps run')).toBeVisible({ timeout: 60_000 });
  await studio.waitUntilIdle();
  await studio.uploadFiles('Add observations…', `${FIXTURE_DIRECTORY}/more.csv`);
  await expect(studio.status).toContainText('791 rows');
  await studio.waitUntilIdle();

  await openDataExports(studio);
  await page.getByRole('switch', { name: 'With validation' }).uncheck();
  const report = await studio.downloadText('report.html');
  const CARRIED =
    /the range \([\d.]+ km\).* were estimated in an earlier fit to 590 observations, and then held fixed/;
  expect(readMethods(report)).not.toContain('We set');
  expect(readMethods(report)).toMatch(CARRIED);
  expect(report).not.toContain('15,000');

  const readOutput = await repeatOnCommandLine(studio, testInfo.outputPath(), '--only', 'summary.json');
  const { n, parameter_origins: origins } = JSON.parse(readOutput('summary.json'));
  expect([n, origins.range, origins.persistence]).toEqual([791, 'carried', 'carried']);
  expect(Object.values(origins)).not.toContain('set');
});

test('validation ignores an estimate that was fixed, and the command repeats an example and pasted rows', async ({
  page,
  studio,
}, testInfo) => {
  await studio.openExample(/Meuse/);
  await studio.reduceResolution();
  await studio.openTab('Validate');
  const scores = page.getByRole('region', { name: 'Held-out accuracy' });
  await expect(scores).toContainText('RMSE');
  const expectedScores = await scores.innerText();
  await studio.getControl('Range').getByRole('switch', { name: 'Auto' }).uncheck();
  await expect(page.getByRole('region', { name: 'Intervals' })).toContainText(
    'each fold estimated them again',
  );
  expect(await scores.innerText()).toBe(expectedScores);
  await studio.openTab('Diagnostics');
  await studio.typeValue('Nugget', 0.07);
  await studio.waitUntilIdle();
  await openDataExports(studio);
  const readExampleOutput = await repeatOnCommandLine(
    studio,
    testInfo.outputPath(),
    '--only',
    'summary.json',
  );
  expect(JSON.parse(readExampleOutput('summary.json'))).toMatchObject({
    n: 155,
    parameter_origins: { range: 'carried', nugget: 'set', sill: 'estimated' },
  });
  await studio.getButton('Close').click();
  await studio.getButton('Open…').click();

  const rows = Array.from({ length: 20 }, (_, i) =>
    [5 + i / 50, 51 + ((7 * i) % 20) / 50, Math.sin(i)].join('\t'),
  );
  await page.evaluate(
    (text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData('text/plain', text);
      document.dispatchEvent(new ClipboardEvent('paste', { clipboardData }));
    },
    ['lon\tlat\tlevel', ...rows].join('\n'),
  );
  await expect(studio.status).toContainText('20 rows');
  await studio.waitUntilIdle();
  await openDataExports(studio);
  const readPastedOutput = await repeatOnCommandLine(studio, testInfo.outputPath(), '--only', 'summary.json');
  expect(JSON.parse(readPastedOutput('summary.json')).n).toBe(20);
});
