// Bundled and run in the page by gpu.spec.js.
import { openGpu } from '../shaders/open-gpu';
import { computeBackendErrors } from '../test/backend-suite.js';

export const checkBackend = async (n, m) => computeBackendErrors(await openGpu('gpu', 1), n, m);
