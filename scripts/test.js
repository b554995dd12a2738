// Runs the unit tests and the browser tests side by side, since neither keeps two cores busy by itself.
// Lists the tests that were skipped. With --forbid-skips, a skipped test is a failure.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { getPriority, setPriority, tmpdir } from 'node:os';
import { join } from 'node:path';
import { ensureBuild } from './ensure-build.js';
import { listSkippedBrowserTests, listSkippedUnitTests } from './skipped-tests.js';

/** The unit tests take less time, so at a lower priority they fill the browser tests' idle moments. */
const UNIT_NICENESS = 3;

/** Resolves to the exit status and, if `stdio` is "pipe", the output. */
function runCommand(command, { stdio, env, niceness = 0 }) {
  const child = spawn(command, { shell: true, stdio, env: { ...process.env, ...env } });
  setPriority(child.pid, Math.min(19, getPriority() + niceness));
  const output = [];
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => output.push(chunk));
  return new Promise((resolve) => child.on('close', (status) => resolve({ status: status ?? 1, output })));
}

/** A runner that crashed has written no report, and has a failing status. */
function readSkippedTests(reportPath, listSkipped) {
  return existsSync(reportPath) ? listSkipped(JSON.parse(readFileSync(reportPath, 'utf8'))) : [];
}

ensureBuild('node', 'app');
const reportDirectory = mkdtempSync(join(tmpdir(), 'isopleth-'));
const [unitReport, browserReport] = ['unit.json', 'browser.json'].map((name) => join(reportDirectory, name));
const [unit, browser] = await Promise.all([
  runCommand(`vitest run --reporter=default --reporter=json --outputFile="${unitReport}"`, {
    stdio: 'pipe',
    niceness: UNIT_NICENESS,
  }),
  runCommand('playwright test --reporter=list,json', {
    stdio: 'inherit',
    env: { PLAYWRIGHT_JSON_OUTPUT_FILE: browserReport },
  }),
]);
process.stdout.write(Buffer.concat(unit.output));

const skipped = [
  ...readSkippedTests(unitReport, listSkippedUnitTests),
  ...readSkippedTests(browserReport, listSkippedBrowserTests),
];
rmSync(reportDirectory, { recursive: true });
const isForbidden = skipped.length > 0 && process.argv.includes('--forbid-skips');
console.log(`Skipped tests: ${skipped.length}${isForbidden ? ', where none is allowed' : ''}`);
for (const name of skipped) console.log(`  ${name}`);
process.exitCode = unit.status || browser.status || Number(isForbidden);
