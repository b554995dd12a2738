// Examples of non-stationary and heteroscedastic models.
import { DEFAULT_STYLE } from '../../analysis/recipe/style';
import { COLORADO_CREDIT, MEUSE_CREDIT } from './credits';
import type { Example } from './example';

export const harbour: Example = {
  id: 'harbour',
  title: 'Sounding a harbour',
  summary: 'Where is the floor smooth, and where has it been cut?',
  facts: 'Local Gaussian regression · 3,000 simulated soundings',
  recipe: {
    data: { file: 'generated/harbour.csv', crs: 'planar' },
    model: 'local-gaussian-regression',
    roles: { response: ['depth'] },
    parameters: { batch_rows: 2400 },
    style: { ...DEFAULT_STYLE, showRows: false, overlays: true, credit: 'Simulated data' },
  },
};

export const wood: Example = {
  id: 'wood',
  title: 'Canopy and ground',
  summary: 'Where does one place have two heights?',
  facts: 'IMLE · 4,000 simulated laser returns',
  recipe: {
    data: { file: 'generated/wood.csv', crs: 'planar' },
    model: 'imle',
    roles: { response: ['elevation'] },
    style: { ...DEFAULT_STYLE, showRows: false, credit: 'Simulated data' },
  },
};

export const coloradoJanuaries: Example = {
  id: 'colorado-januaries',
  title: 'Ten Januaries',
  summary: 'Where does midwinter snow and rain vary most from year to year?',
  facts: 'hetGP · 70 stations, 10 years',
  recipe: {
    data: {
      file: 'colorado-monthly.csv',
      types: { date: 'text' },
      steps: [
        {
          kind: 'filter',
          filters: [
            { column: 'date', test: '-01' },
            { column: 'ppt', test: '!missing' },
          ],
        },
      ],
    },
    model: 'hetgp',
    roles: { response: ['ppt'] },
    style: {
      ...DEFAULT_STYLE,
      layer: 'noise_sd',
      showRows: false,
      overlays: true,
      credit: COLORADO_CREDIT,
    },
  },
};

export const aquifers: Example = {
  id: 'aquifers',
  title: 'Two aquifers',
  summary: 'Which one will a new well tap? Click the belt between them.',
  facts: 'Mixture of GP experts · 500 simulated wells',
  recipe: {
    data: { file: 'generated/aquifers.csv', crs: 'planar' },
    model: 'mixture-of-gp-experts',
    roles: { response: ['level'] },
    style: { ...DEFAULT_STYLE, layer: 'cluster', credit: 'Simulated data' },
  },
};

export const ridges: Example = {
  id: 'ridges',
  title: 'Ridges across a plain',
  summary: 'Can one map keep the ridges sharp and the plain smooth?',
  facts: 'ProSpar-GP · 1,200 simulated heights',
  recipe: {
    data: { file: 'generated/terrain.csv', crs: 'planar' },
    model: 'prospar-gp',
    roles: { response: ['height'] },
    style: { ...DEFAULT_STYLE, showRows: false, overlays: true, credit: 'Simulated data' },
  },
};

export const faultWells: Example = {
  id: 'fault',
  title: 'Wells across a fault',
  summary: 'Where does the water table jump, and which observations are outliers?',
  facts: 'Bayesian kernel shaping · 500 simulated wells',
  recipe: {
    data: { file: 'generated/fault.csv', crs: 'planar' },
    model: 'kernel-shaping',
    roles: { response: ['water_level'] },
    cells: 64,
    style: { ...DEFAULT_STYLE, overlays: true, credit: 'Simulated data' },
  },
};

export const meuseAnalogues: Example = {
  id: 'meuse-analogues',
  title: 'Soils that look alike',
  summary: 'Which samples tell of the organic matter here? Click one to see.',
  facts: 'SPARROW · 153 samples',
  boundary: 'meuse-area.geojson',
  recipe: {
    data: {
      file: 'meuse.csv',
      crs: 'EPSG:28992',
      steps: [{ kind: 'filter', filters: [{ column: 'om', test: '!missing' }] }],
    },
    model: 'sparrow',
    roles: { response: ['om'], predictors: ['elev', 'dist', 'ffreq', 'soil', 'lime'] },
    cells: 128,
    style: { ...DEFAULT_STYLE, credit: MEUSE_CREDIT },
  },
};
