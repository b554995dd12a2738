// Examples of spatio-temporal and multivariate models.
import { DEFAULT_STYLE } from '../../analysis/recipe/style';
import { COLORADO_CREDIT, OZONE_CREDIT } from './credits';
import type { Example } from './example';

const OZONE_QUERY_SETTINGS = { threshold: 70, line: null, samples: 10, spell: 3 };

export const ozone: Example = {
  id: 'ozone',
  title: 'A summer of ozone',
  summary: 'How did the smog move over the Midwest, day by day?',
  facts: 'Vecchia smoother · 153 stations, 90 days',
  recipe: {
    data: { file: 'ozone.csv' },
    model: 'hierarchical-vecchia-smoother',
    roles: { response: ['ozone'], time: ['date'] },
    questions: OZONE_QUERY_SETTINGS,
    style: { ...DEFAULT_STYLE, step: 15, credit: OZONE_CREDIT },
  },
};

export const ozoneFilter: Example = {
  id: 'ozone-filter',
  title: 'Tomorrow’s ozone',
  summary: 'What does the map look like now, and in the days to come?',
  facts: 'Multi-resolution filter · 153 stations, 90 days',
  recipe: {
    data: { file: 'ozone.csv' },
    model: 'multi-resolution-filter',
    roles: { response: ['ozone'], time: ['date'] },
    style: { ...DEFAULT_STYLE, credit: OZONE_CREDIT },
  },
};

export const ozoneInla: Example = {
  id: 'ozone-inla',
  title: 'Ozone in August',
  summary: 'Where was the limit passed, allowing for all that is unknown?',
  facts: 'INLA-SPDE · 153 stations, 3 weeks',
  recipe: {
    data: {
      file: 'ozone.csv',
      steps: [{ kind: 'filter', filters: [{ column: 'date', test: '1987-08-08..1987-08-28' }] }],
    },
    model: 'inla-spde',
    roles: { response: ['ozone'], time: ['date'] },
    parameters: { edge: 120_000, merge: 60_000 },
    questions: OZONE_QUERY_SETTINGS,
    style: { ...DEFAULT_STYLE, step: 5, credit: OZONE_CREDIT },
  },
};

export const coloradoCycles: Example = {
  id: 'colorado-cycles',
  title: 'The rhythm of the rain',
  summary: 'Where does it keep to a yearly cycle, and what comes next?',
  facts: 'Cycles and forecasts · 70 stations, 120 months',
  recipe: {
    data: { file: 'colorado-monthly.csv' },
    model: 'grid-spectral-mixture',
    roles: { response: ['ppt'], time: ['date'] },
    time: { step: null, horizon: 24 },
    validation: { scheme: 'forecasts', folds: 2, region: null },
    style: { ...DEFAULT_STYLE, credit: COLORADO_CREDIT },
  },
};

export const coloradoLinks: Example = {
  id: 'colorado-links',
  title: 'Heat, cold and rain',
  summary: 'Which of three variables are directly linked, and at what scale?',
  facts: 'Basis graphical lasso · 70 stations, 120 months',
  recipe: {
    data: { file: 'colorado-monthly.csv' },
    model: 'basis-graphical-lasso',
    roles: { response: ['tmax'], variables: ['tmin', 'ppt'], time: ['date'] },
    parameters: { sparsity: 0.2 },
    validation: { scheme: 'outages', folds: 5, region: null },
    style: { ...DEFAULT_STYLE, credit: COLORADO_CREDIT },
  },
};
