import { ensureBuild } from '../scripts/ensure-build.js';

/** The global setup of the tests that serve the built page, under Playwright or vitest. */
export default function setup(runner) {
  ensureBuild('node', 'app');
  runner.onTestsRerun?.(() => ensureBuild('node', 'app'));
}
