import { ensureBuild } from '../scripts/ensure-build.js';

/** The global setup of all unit tests, many of which start the built command line or its workers. */
export function setup(project) {
  ensureBuild('node');
  project.onTestsRerun(() => ensureBuild('node'));
}
