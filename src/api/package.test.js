import { test } from 'vitest';
import { CHECKOUT, expectInstalls } from '../../test/installed-package.js';
import { hasProgram } from '../../test/manual.js';

test.skipIf(!hasProgram('bash'))(
  'installed from npm pack, it serves the app, fits a model and runs the API’s example',
  () => {
    return expectInstalls(`npm install --offline "./$(npm pack --silent "${CHECKOUT}")"`, {
      ISOPLETH_SKIP_BUILD: '1',
    });
  },
);
