import { getRowViews, type Matrix } from '../../numeric/matrix';
import type { Context, Engine, ModelData, Targets, Task } from '../contract';
import { splitColumns, joinSpans } from '../shared/chunks';
import { createPrediction, createFittedRowFields, type Estimates } from '../shared/inputs/prediction';
import {
  standardiseInputs,
  standardiseSample,
  createInputSpace,
  type Sample,
  type InputSpace,
} from '../shared/inputs/space';
import type { ToySettings } from './parameters';

interface Smoother extends Sample {
  bandwidth: number;
}

interface State {
  data: ModelData;
  space: InputSpace;
  smoother: Smoother;
}

const TARGETS_PER_TASK = 200;

/** `targets` is inputs × targets. `noise` is the rows' weighted variance, and `variance` is that of their mean. */
function computeWeightedMeans({ inputs, response, bandwidth }: Smoother, targets: Matrix): Estimates {
  const [rowInputs, targetInputs] = [getRowViews(inputs), getRowViews(targets)];
  const [mean, variance, noise] = [0, 1, 2].map(() => new Float64Array(targets.columns));
  for (let target = 0; target < targets.columns; target++) {
    let [totalWeight, squaredWeights, weightedSum, weightedSquares] = [0, 0, 0, 0];
    for (let row = 0; row < response.length; row++) {
      let squaredDistance = 0;
      for (let k = 0; k < rowInputs.length; k++)
        squaredDistance += (rowInputs[k][row] - targetInputs[k][target]) ** 2;
      const weight = (1 + squaredDistance / bandwidth ** 2) ** -2;
      totalWeight += weight;
      squaredWeights += weight ** 2;
      weightedSum += weight * response[row];
      weightedSquares += weight * response[row] ** 2;
    }
    mean[target] = weightedSum / totalWeight;
    noise[target] = Math.max(0, weightedSquares / totalWeight - mean[target] ** 2);
    variance[target] = (noise[target] * squaredWeights) / totalWeight ** 2;
  }
  return { mean, variance, noise };
}

const smoothingTask: Task<Smoother, Matrix, Estimates> = { name: 'smoothing', run: computeWeightedMeans };

async function predictEstimates(
  { space, smoother }: State,
  targets: Targets,
  context: Context,
): Promise<Estimates> {
  const spans = splitColumns(standardiseInputs(space, targets), TARGETS_PER_TASK);
  const work = 20 * smoother.response.length * targets.x.length;
  return joinSpans(await context.map(smoothingTask, smoother, spans, { work, label: 'Averaging' }));
}

export const engine: Engine<State, ToySettings> = {
  tasks: [smoothingTask],

  async fit(data, settings, context) {
    const space = createInputSpace(data, false);
    const state = {
      data,
      space,
      smoother: { ...standardiseSample(space, data), bandwidth: settings.bandwidth / 100 },
    };
    const result = {
      parameters: settings,
      sliders: { bandwidth: { min: 2, max: 200, unit: '%' } },
      fields: createFittedRowFields(space, data, await predictEstimates(state, data, context)),
      defaultField: 'mean',
      metrics: [],
      tables: [],
      charts: [],
      notices: [],
    };
    return { state, result };
  },

  async predict(state, targets, context) {
    return createPrediction(state.space, state.data, await predictEstimates(state, targets, context));
  },
};
