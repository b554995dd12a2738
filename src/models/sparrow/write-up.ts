import type { WriteUp } from '../contract';
import type { SparrowSettings } from './parameters';

function describeInputs(hasCoordinates: boolean, hasPredictors: boolean): string {
  if (!hasPredictors) return 'the coordinates';
  return hasCoordinates ? 'the coordinates and the predictors' : 'the predictors alone';
}

export const writeUp: WriteUp<SparrowSettings> = {
  method: ({ parameters }) =>
    ['sparse', 'converged'].includes(String(parameters.weights))
      ? 'sparse approximation weighted regression (SPARROW; Noorzad and Sturm, 2012), which writes the ' +
        'inputs of each location as a sparse combination of those of the samples, and weights a local fit by that ' +
        'combination'
      : 'weighted local regression, as a baseline to the sparse approximation weighted regression of Noorzad ' +
        'and Sturm (2012)',
  details: ({ parameters, hasPredictors }) => [
    `The local fit was ${parameters.degree}, and the inputs were ${describeInputs(parameters.use_place === true, hasPredictors)}.`,
  ],
  departures: ({ parameters }) => [
    parameters.signs === 'absolute' && 'the use of the weights’ absolute values',
    parameters.signs === 'positive' && 'the omission of negative weights',
    Number(parameters.lift) > 0 && 'a constant input added to the dictionary',
  ],
  described: ['degree', 'use_place'],
  principal: ['iterations', 'lift', 'ridge', 'neighbours', 'bandwidth'],
  terms: {
    ridge: 'ridge penalty',
    lift: 'constant input',
    iterations: 'number of solver steps',
    use_place: 'use of the coordinates as inputs',
    signs: 'treatment of negative weights',
    neighbours: 'number of neighbours',
  },
  references: ['Noorzad, P. and Sturm, B. L. (2012). Regression with sparse approximations of data.'],
};
