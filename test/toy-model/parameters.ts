import { defineParameters, type InferSettings } from '../parameters';

export const PARAMETERS = defineParameters([
  {
    name: 'bandwidth',
    label: 'Bandwidth',
    help: 'The kernel’s width, as a percentage of the standard deviation of the coordinates.',
    type: 'number',
    default: 20,
    auto: false,
    unit: '%',
    log: true,
    min: 1,
  },
]);

export type ToySettings = InferSettings<typeof PARAMETERS>;
