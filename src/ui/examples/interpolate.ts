// Examples of spatial interpolation.
import { DEFAULT_STYLE } from '../../analysis/recipe/style';
import { COLORADO_CREDIT, LUCAS_CREDIT, MEUSE_CREDIT } from './credits';
import type { Example } from './example';

export const meuse: Example = {
  id: 'meuse',
  title: 'Meuse soil',
  summary: 'Where is the flood plain polluted with zinc?',
  facts: 'Kriging · 155 samples',
  boundary: 'meuse-area.geojson',
  recipe: {
    data: { file: 'meuse.csv', crs: 'EPSG:28992' },
    model: 'kriging',
    roles: { response: ['zinc'] },
    parameters: { transform: 'log', covariance: 'spherical', estimation: 'variogram' },
    style: {
      ...DEFAULT_STYLE,
      units: { zinc: 'ppm' },
      credit: MEUSE_CREDIT,
    },
  },
};

export const colorado: Example = {
  id: 'colorado',
  title: 'Colorado in spring',
  summary: 'How warm are the days, and how sure can we be?',
  facts: 'INLA-SPDE · 211 stations',
  recipe: {
    data: { file: 'colorado.csv' },
    model: 'inla-spde',
    roles: { response: ['tmax'] },
    style: { ...DEFAULT_STYLE, overlays: true, credit: COLORADO_CREDIT },
  },
};

export const cloudyScene: Example = {
  id: 'cloudy-scene',
  title: 'A cloudy scene',
  summary: 'How warm is the ground under the clouds? Raise the steps to fill the holes.',
  facts: 'Kryging · 6,720 simulated cells',
  recipe: {
    data: { file: 'generated/cloudy-scene.csv' },
    model: 'kryging',
    roles: { response: ['temperature'] },
    parameters: { steps: 20 },
    style: { ...DEFAULT_STYLE, showRows: false, overlays: true, credit: 'Simulated data' },
  },
};

export const lucasExperts: Example = {
  id: 'lucas-experts',
  title: 'A committee on house prices',
  summary: 'Can many small models make one honest map?',
  facts: 'GRBCM · 4,378 sales',
  recipe: {
    data: {
      file: 'lucas-county.csv',
      steps: [{ kind: 'filter', filters: [{ column: 'syear', test: '1998' }] }],
    },
    model: 'grbcm',
    roles: { response: ['price'] },
    parameters: { transform: 'log', size: 120 },
    style: {
      ...DEFAULT_STYLE,
      layer: 'expert',
      on: 'rows',
      overlays: true,
      credit: LUCAS_CREDIT,
    },
  },
};

export const coloradoLandmarks: Example = {
  id: 'colorado-landmarks',
  title: 'Colorado landmarks',
  summary: 'Which forty weather stations can stand for them all?',
  facts: 'DPP-Nyström · 211 stations',
  recipe: {
    data: { file: 'colorado.csv' },
    model: 'dpp-nystrom',
    roles: { response: ['tmax'] },
    parameters: { landmarks: 40, proposals: 150_000 },
    style: { ...DEFAULT_STYLE, overlays: true, credit: COLORADO_CREDIT },
  },
};

export const lucasCountyStreaming: Example = {
  id: 'lucas-county-streaming',
  title: 'House prices coming into focus',
  summary: 'Watch a price surface sharpen, a batch of sales at a time.',
  facts: 'Streaming Gaussian process · 25,357 sales',
  recipe: {
    data: { file: 'lucas-county.csv' },
    model: 'doubly-stochastic-gp',
    roles: { response: ['price'] },
    parameters: { transform: 'log', steps: 120 },
    style: {
      ...DEFAULT_STYLE,
      showRows: false,
      credit: LUCAS_CREDIT,
    },
  },
};
