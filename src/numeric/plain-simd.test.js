import { expect, test, vi } from 'vitest';
import { computeBackendErrors } from '../../test/backend-suite.js';
import { cpuBackend } from './backend';

test('where relaxed SIMD is refused, the plain kernels pass the same suite', async () => {
  const validate = vi.spyOn(WebAssembly, 'validate').mockReturnValue(false);
  const { errors } = await computeBackendErrors(cpuBackend, 83, 21);
  expect(validate).toHaveBeenCalledOnce();
  for (const [name, error] of Object.entries(errors)) expect(error, name).toBeLessThan(1e-11);
});
