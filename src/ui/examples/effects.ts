// Examples of spatially varying coefficients and of spatial clustering.
import { DEFAULT_STYLE } from '../../analysis/recipe/style';
import { GEORGIA_CREDIT, LUCAS_CREDIT, MEUSE_CREDIT } from './credits';
import type { Example } from './example';

export const georgia: Example = {
  id: 'georgia',
  title: 'Georgia counties',
  summary: 'Where do rural counties lag in degrees?',
  facts: 'Geographically weighted regression · 159 counties',
  recipe: {
    data: { file: 'georgia.geojson', x: 'X', y: 'Y', crs: 'EPSG:26916' },
    model: 'gwr',
    roles: { response: ['PctBach'], predictors: ['PctRural', 'PctPov', 'PctBlack'] },
    style: { ...DEFAULT_STYLE, credit: GEORGIA_CREDIT },
  },
};

export const georgiaMultiscale: Example = {
  id: 'georgia-multiscale',
  title: 'Georgia at many scales',
  summary: 'Which effects are local, and which hold everywhere?',
  facts: 'Multiscale GWR · 159 counties',
  recipe: {
    data: { file: 'georgia.geojson', x: 'X', y: 'Y', crs: 'EPSG:26916' },
    model: 'mgwr',
    roles: { response: ['PctBach'], predictors: ['PctFB', 'PctBlack', 'PctRural'] },
    style: { ...DEFAULT_STYLE, credit: GEORGIA_CREDIT },
  },
};

export const lucasCounty: Example = {
  id: 'lucas-county',
  title: 'Lucas County house sales',
  summary: 'What is a square foot worth, street by street?',
  facts: 'Geographically weighted regression · 25,357 sales',
  recipe: {
    data: { file: 'lucas-county.csv' },
    model: 'gwr',
    roles: { response: ['price'], predictors: ['TLA', 'yrbuilt', 'garagesqft', 'syear'] },
    style: {
      ...DEFAULT_STYLE,
      on: 'rows',
      veil: false,
      credit: LUCAS_CREDIT,
    },
  },
};

export const meuseBayesian: Example = {
  id: 'meuse-bayesian',
  title: 'Zinc and the height of the bank',
  summary: 'Where does higher ground mean cleaner soil, and how sure is that?',
  facts: 'Bayesian spatially varying coefficients · 155 samples',
  boundary: 'meuse-area.geojson',
  recipe: {
    data: {
      file: 'meuse.csv',
      crs: 'EPSG:28992',
      steps: [{ kind: 'derive', name: 'log_zinc', operation: 'log', columns: ['zinc'] }],
    },
    model: 'bayesian-svc',
    roles: { response: ['log_zinc'], predictors: ['elev'] },
    parameters: { standardise: true, shortest: 500, samples: 1500 },
    cells: 128,
    style: { ...DEFAULT_STYLE, credit: MEUSE_CREDIT },
  },
};

export const lucasFilters: Example = {
  id: 'lucas-filters',
  title: 'Floor space, district by district',
  summary: 'What is a square foot worth, when local models and a global one agree?',
  facts: 'Moran eigenvector spatial filtering · 1,211 sales',
  recipe: {
    data: {
      file: 'lucas-county.csv',
      steps: [
        {
          kind: 'filter',
          filters: [
            { column: 'syear', test: '1998' },
            { column: 'stories', test: 'two' },
            { column: 'lon', test: '-83.75..-83.5' },
            { column: 'lat', test: '>41.58' },
          ],
        },
      ],
    },
    model: 'esf-aggregation',
    roles: { response: ['price'], predictors: ['TLA', 'yrbuilt'] },
    parameters: { size: 250, vectors: 100, 'tau.yrbuilt': 'global' },
    style: { ...DEFAULT_STYLE, credit: LUCAS_CREDIT },
  },
};

export const horseshoe: Example = {
  id: 'horseshoe',
  title: 'Two shores of a sound',
  summary: 'Does shelter matter alike on both sides of the water?',
  facts: 'GSVCM · 1,200 simulated counts',
  boundary: 'generated/horseshoe-shore.geojson',
  recipe: {
    data: { file: 'generated/horseshoe.csv', crs: 'planar' },
    model: 'gsvcm',
    roles: { response: ['nests'], predictors: ['shelter'] },
    parameters: { family: 'poisson' },
    style: { ...DEFAULT_STYLE, showRows: false, overlays: true, credit: 'Simulated data' },
  },
};

export const fieldPatches: Example = {
  id: 'field-patches',
  title: 'Patches in a field',
  summary: 'Which of eight measurements matter to the yield, and where do their effects jump?',
  facts: 'RSCC · 800 simulated plots',
  recipe: {
    data: { file: 'generated/field-plots.csv', crs: 'planar' },
    model: 'rscc',
    roles: {
      response: ['yield'],
      predictors: ['nitrogen', 'water', 'seed', 'ph', 'clay', 'slope', 'potash', 'weeds'],
    },
    parameters: { averaged: 1 },
    style: { ...DEFAULT_STYLE, credit: 'Simulated data' },
  },
};

export const georgiaCompositions: Example = {
  id: 'georgia-shares',
  title: 'The mix of jobs',
  summary: 'Which counties’ wages answer to the mix of jobs in the same way?',
  facts: 'Clustered compositional regression · 159 counties, simulated values',
  recipe: {
    data: { file: 'generated/county-jobs.geojson', crs: 'EPSG:26916' },
    model: 'clustered-compositional',
    roles: { response: ['wage'], predictors: ['farming', 'industry', 'services', 'schooling'] },
    parameters: { chains: 2 },
    style: {
      ...DEFAULT_STYLE,
      credit: 'Simulated values. Counties: Fotheringham, Brunsdon and Charlton (2002)',
    },
  },
};
