import { defineModel } from '../contract';
import { TIME_ROLE } from '../shared/time-role';
import { MAX_VARIABLES, PARAMETERS } from './parameters';
import { writeUp } from './write-up';

export const basisGraphicalLasso = defineModel({
  id: 'basis-graphical-lasso',
  title: 'Basis graphical lasso',
  question: 'links',
  summary:
    'From several variables observed many times at the same sites, finds which are directly linked, at which scales and where. It says nothing between sites.',
  advice: 'Needs the same sites observed many times',
  citation: 'Krock, Kleiber, Hammerling and Becker (2025)',
  writeUp,
  roles: [
    {
      name: 'response',
      label: 'First variable',
      help: 'The variable that estimates and regional queries refer to.',
      required: true,
    },
    {
      name: 'variables',
      label: 'Other variables',
      help: 'Measured at the same sites. They may have gaps.',
      required: false,
    },
    {
      ...TIME_ROLE,
      label: 'Replicate',
      help: 'Dates, numbers or names, such as months or the members of an ensemble.',
    },
  ],
  parameters: PARAMETERS,
  limits: { rows: 2_000_000, predictors: 0, variables: MAX_VARIABLES },
  getMinRowCount: () => 4,
  estimateSeconds: (rows) => 1 + rows / 30_000,
  capabilities: { replicates: true, sitesOnly: true, independentStepDraws: true },
  load: async () => (await import('./engine')).engine,
});
