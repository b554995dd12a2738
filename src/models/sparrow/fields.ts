// What SPARROW gives at rows and locations.
import type { Prediction } from '../contract';
import { describeScaledVariable, DIMENSIONLESS } from '../quantity';
import type { Field } from '../result';
import { createCoefficientField } from '../shared/coefficients';
import { createPrediction, createFittedRowFields, type Estimates } from '../shared/inputs/prediction';
import { COORDINATES, getOutcomeQuantity } from '../shared/inputs/space';
import { restoreRowOrder } from '../shared/sorted-rows';
import type { QueryResults } from './estimate';
import type { Problem } from './problem';

/** The analogues' own errors are pooled with the mean of all rows', which counts for this many analogues. */
const POOLED_ANALOGUES = 5;

/** The paper gives no variance. That of a new measurement is taken from the held-out errors of its analogues. */
function computeEstimates(
  { estimate, analogues, analogueError }: QueryResults,
  meanSquare: number,
): Estimates {
  const noise = analogues.map(
    (count, i) => (count * analogueError[i] + POOLED_ANALOGUES * meanSquare) / (count + POOLED_ANALOGUES),
  );
  return { mean: estimate, variance: new Float64Array(estimate.length), noise };
}

function createSlopeFields(
  { space, firstInput, sorted: { data } }: Problem,
  slopes: Float64Array[],
): Field[] {
  const outcome = getOutcomeQuantity({ space, data });
  return slopes.map((standard, k) => {
    const [name, { sd }] = [space.names[firstInput + k], space.scales[firstInput + k]];
    const values = standard.map((slope) => (slope * space.response.sd) / sd);
    if (firstInput + k >= COORDINATES) return createCoefficientField(name, outcome, values);
    const description = `The change in ${describeScaledVariable(outcome)} for one unit of the coordinates.`;
    return {
      name: `slope_${name}`,
      label: `Slope to the ${name}`,
      description,
      kind: 'coefficient',
      quantity: { ...outcome, perLength: data.unit },
      values,
    };
  });
}

function createModelFields(
  problem: Problem,
  { analogues, agreement, reconstructionError, slopes }: QueryResults,
): Field[] {
  const createDiagnostic = (
    name: string,
    label: string,
    description: string,
    values: Float64Array,
  ): Field => ({
    name,
    label,
    description,
    kind: 'diagnostic',
    quantity: DIMENSIONLESS,
    values,
  });
  return [
    ...createSlopeFields(problem, slopes),
    {
      ...createDiagnostic(
        'analogues',
        'Number of analogues',
        'How many samples of equal weight the estimate is worth.',
        analogues,
      ),
      logScale: true,
    },
    createDiagnostic(
      'agreement',
      'Agreement of the weights',
      'Their sum over the sum of their sizes. Near 0 they cancel, and the estimate is unstable.',
      agreement,
    ),
    createDiagnostic(
      'mismatch',
      'Reconstruction error',
      'How far the sparse combination of samples lies from the location’s own inputs, as a fraction of their length.',
      reconstructionError,
    ),
  ];
}

export function createSparrowPrediction(
  problem: Problem,
  results: QueryResults,
  meanSquare: number,
): Prediction {
  const { space, sorted } = problem;
  const prediction = createPrediction(
    space,
    sorted.data,
    computeEstimates(results, meanSquare),
    createModelFields(problem, results),
  );
  const description =
    'From the errors of the location’s analogues when each was held out. The method has no variance of its own.';
  const fields = prediction.fields
    .filter(({ name }) => name !== 'sd' && name !== 'log_sd')
    .map((field) =>
      field.kind === 'sd' ? { ...field, label: `${field.label}, from held-out errors`, description } : field,
    );
  return { ...prediction, fields };
}

/** A sample is its own best analogue, so each row is estimated without its site. */
export function createRowFields(problem: Problem, results: QueryResults, meanSquare: number): Field[] {
  const { space, sorted } = problem;
  const [fitted, residual] = createFittedRowFields(space, sorted.data, computeEstimates(results, meanSquare));
  return [
    { ...fitted, description: 'The estimate from the rows at all other sites.' },
    { ...residual, description: 'Observed minus the estimate from the other sites.' },
    ...createModelFields(problem, results),
  ].map((field) => restoreRowOrder(sorted, field));
}
