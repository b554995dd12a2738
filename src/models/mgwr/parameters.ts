import { defineParameters, type InferSettings } from '../parameters';
import { BANDWIDTH, BOUNDS, CRITERION, TESTS, WEIGHTING } from '../shared/local/controls';

export const PARAMETERS = defineParameters([
  {
    name: 'estimator',
    label: 'Estimator',
    help: 'Back-fitting is what reviewers expect and a little more accurate; choose gradient for exact errors on very large tables.',
    type: 'choice',
    default: 'backfit',
    choices: [
      { value: 'backfit', label: 'Back-fitting' },
      { value: 'gradient', label: 'Gradient' },
    ],
  },
  {
    ...BANDWIDTH,
    perTerm: true,
    help: 'Each slider lies over its own curve of fit: lower is better. Global holds an effect the same everywhere.',
  },
  ...WEIGHTING,
  { ...CRITERION, onlyWhen: { parameter: 'estimator', is: ['backfit'] } },
  {
    name: 'inference',
    label: 'Standard errors',
    help: 'Exact ones take time in the cube of the rows. Automatic estimates them from random probes on large tables.',
    type: 'choice',
    default: 'auto',
    choices: [
      { value: 'auto', label: 'Auto' },
      { value: 'exact', label: 'Exact' },
      { value: 'probes', label: 'Random probes' },
    ],
    expert: true,
    onlyWhen: { parameter: 'estimator', is: ['backfit'] },
  },
  ...BOUNDS,
  ...TESTS,
]);

export type MgwrSettings = InferSettings<typeof PARAMETERS>;
