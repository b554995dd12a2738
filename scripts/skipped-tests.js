// Reads the skipped tests out of the JSON reports of vitest and Playwright.
import { relative } from 'node:path';

export function listSkippedUnitTests({ testResults }) {
  return testResults.flatMap(({ name, assertionResults }) =>
    assertionResults
      .filter(({ status }) => status !== 'passed' && status !== 'failed')
      .map(({ fullName }) => `${relative('.', name)}: ${fullName}`),
  );
}

export function listSkippedBrowserTests({ suites = [], specs = [] }) {
  const skipped = specs.filter(({ tests }) => tests.some(({ status }) => status === 'skipped'));
  return [
    ...skipped.map(({ file, title }) => `e2e/${file}: ${title}`),
    ...suites.flatMap(listSkippedBrowserTests),
  ];
}
