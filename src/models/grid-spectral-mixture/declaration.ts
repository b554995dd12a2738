import { defineModel } from '../contract';
import { TIME_ROLE } from '../shared/time-role';
import { MAX_OBSERVATIONS, MAX_VALUES, MIN_OBSERVATIONS, PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const gridSpectralMixture = defineModel({
  id: 'grid-spectral-mixture',
  title: 'Grid spectral mixture (GSM)',
  question: 'time',
  summary:
    'Finds the cycles in the record of each station or drawn region, and forecasts from them. It says nothing between stations.',
  advice: 'Finds each station’s cycles, and forecasts',
  citation: 'Yin, Pan, He, Chen, Theodoridis and Luo (2019)',
  writeUp,
  roles: [
    { name: 'response', label: 'Response', help: 'What was measured at each time.', required: true },
    TIME_ROLE,
  ],
  parameters: PARAMETERS,
  limits: { rows: 1_000_000, predictors: 0, readings: MAX_OBSERVATIONS },
  getMinRowCount: () => MIN_OBSERVATIONS,
  canFit: ({ sites, readings, steps }) => readings >= MIN_OBSERVATIONS && sites * steps <= MAX_VALUES,
  estimateSeconds: (rows, _, steps = 100) => (rows / steps + 20) * (0.01 + 2.5e-6 * steps ** 2),
  capabilities: { shapes: true, clusterRegions: true, sitesOnly: true },
  load: async () => (await import('./engine')).engine,
});
