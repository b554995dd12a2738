import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { createBundlePlugin } from './test/bundle.js';

/** These change what a module does when it is first used, so each needs a process of its own. */
const ISOLATED = ['src/numeric/plain-simd.test.js'];
/** These serve the built page, which is rebuilt only when one of them is to run. */
const SERVING = ['src/api/package.test.js', 'src/cli/cli.test.js'];

/** One file is a quarter of the work. Started late, it would end long after the others. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    const isLongest = ({ moduleId }) => Number(moduleId.includes('common-checks'));
    return (await super.sort(files)).sort((a, b) => isLongest(b) - isLongest(a));
  }
}

const COMMON = { setupFiles: ['test/setup.js'], testTimeout: 300_000, maxWorkers: '100%' };

function listProjects(mode) {
  if (mode === 'install')
    return [{ test: { ...COMMON, name: 'install', include: ['test/install.test.js'] } }];
  // The bundles are made once for each run and hide the imports from vitest, so watch mode loads the sources.
  const plugins = mode === 'watch' ? [] : [createBundlePlugin()];
  const include = ['{src,workers}/**/*.test.js'];
  return [
    // Files that share a process share its loaded and optimised code.
    {
      plugins,
      test: { ...COMMON, name: 'all', include, exclude: [...ISOLATED, ...SERVING], isolate: false },
    },
    { plugins, test: { ...COMMON, name: 'isolated', include: ISOLATED } },
    {
      plugins,
      test: { ...COMMON, name: 'serving', include: SERVING, globalSetup: 'test/setup-app-build.js' },
    },
  ];
}

export default defineConfig(({ mode }) => ({
  test: {
    projects: listProjects(mode),
    globalSetup: 'test/setup-node-build.js',
    sequence: { sequencer: LongestFirst },
    watch: mode === 'watch',
  },
}));
