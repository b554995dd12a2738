// `npm run test:install`. These tests install every build tool and build the last commit, which takes minutes.
import { describe, expect, test } from 'vitest';
import { CHECKOUT, expectInstalls } from './installed-package.js';
import { createReaderEnvironment } from './manual.js';

describe('installed from a git URL', { timeout: 1_200_000 }, () => {
  test('it serves the app, fits a model and runs the API’s example', () =>
    expectInstalls(`npm install "git+file://${CHECKOUT}"`));

  test('with --global, it is on the path', () => {
    const { stdout, stderr } = createReaderEnvironment().shell(
      `npm install --global --prefix here "git+file://${CHECKOUT}" >&2; here/bin/isopleth models`,
    );
    expect(stdout, stderr).toContain('"id": "kriging"');
  });
});
