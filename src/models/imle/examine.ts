// What a click on a location shows: the density of a measurement there, its solutions, and the experts behind them.
import type { Examination, Targets } from '../contract';
import { createDensityChart } from '../shared/inputs/density';
import { standardiseInputs, describeOutcome } from '../shared/inputs/space';
import { createInterimField } from '../shared/stream/fields';
import type { State } from './fields';
import { listComponents, ForwardPredictor } from './forward';
import { findHeaviest, listOrderedSolutions } from './summaries';
import { createExpertOverlay } from './view';

/** An expert is drawn if it has at least this fraction of the largest weight. */
const MIN_DRAWN_WEIGHT = 0.02;

export function examineLocation(
  { trained: { stream, mixture }, grouping }: State,
  target: Targets,
): Examination {
  const { space, data } = stream;
  const predictions = new ForwardPredictor(mixture).predictExperts(standardiseInputs(space, target).data);
  const solutions = listOrderedSolutions(predictions, grouping);
  const values = Float64Array.from(solutions, ({ value }) => value[0]);
  const unscaled = createInterimField(stream, values).values;
  const maxWeight = findHeaviest(predictions).weight;
  const drawn = predictions.filter(({ weight }) => weight >= MIN_DRAWN_WEIGHT * maxWeight);
  return {
    charts: [
      createDensityChart(space, data.response.name, listComponents(predictions), {
        label: 'Solutions',
        values: [...values],
      }),
    ],
    tables: [
      {
        name: 'solutions',
        title: 'Solutions here',
        columns: [
          'Branch',
          data.response.name,
          space.isLog ? `SD of ${describeOutcome(stream)}` : 'SD',
          'Weight',
        ],
        rows: solutions.map(({ covariance, weight }, k) => [
          k + 1,
          unscaled[k],
          space.response.sd * Math.sqrt(covariance[0]),
          weight,
        ]),
      },
    ],
    overlays: [
      createExpertOverlay(
        stream,
        drawn.map(({ expert }) => mixture.experts[expert]),
        drawn.map(({ weight }) => Math.sqrt(weight / maxWeight)),
      ),
    ],
  };
}
