// The fields of the surface.
import { formatCount } from '../../base/format';
import type { Context, Prediction, Targets } from '../contract';
import { DIMENSIONLESS } from '../quantity';
import type { Field } from '../result';
import { createPrediction, type Estimates } from '../shared/inputs/prediction';
import { describeOutcome, getOutcomeQuantity, standardiseInputs } from '../shared/inputs/space';
import {
  createCoverageField,
  createEstimateField,
  createLocalCoefficientFields,
  maskExtrapolation,
} from '../shared/stream/fields';
import type { Trained } from './train';
import { createOccurrenceField, type Occurrence } from './occurrence';
import { MAX_SOLUTIONS, computeSummaries, type Grouping, type MixtureSummaries } from './summaries';

export interface RowResults {
  fields: Field[];
  /** The fraction of the rows whose location has more than one solution. */
  multivaluedFraction: number;
  /** The number of branches that get a layer. */
  branches: number;
  /** The distance from each row to its nearest solution, in standard units and arrival order. */
  absoluteErrors: Float64Array;
}

export interface State {
  trained: Trained;
  grouping: Grouping;
  rows: RowResults;
  occurrence: Occurrence;
}

export const COUNT_COLOURS = ['#d9dee2', '#009e73', '#f0e442', '#56b4e9', '#d55e00', '#332288'];

export function computeEstimates(
  { widening }: Trained,
  { mean, variance, noise }: MixtureSummaries,
): Estimates {
  const widenVariances = (values: Float64Array): Float64Array => values.map((value) => value * widening ** 2);
  return { mean, variance: widenVariances(variance), noise: widenVariances(noise) };
}

/** Its values count from 1. */
export function createCountField(
  names: Pick<Field, 'name' | 'label' | 'description'>,
  getLabel: (count: number) => string,
  values: Float64Array,
): Field {
  const categories = COUNT_COLOURS.map((colour, i) => ({ label: getLabel(i + 1), colour }));
  return {
    ...names,
    kind: 'category',
    quantity: DIMENSIONLESS,
    categories: [{ label: 'None' }, ...categories],
    values,
  };
}

export function createSolutionsField({ count }: MixtureSummaries): Field {
  const description =
    'How many distinct values the experts give here: more than one on stacked layers, along a sharp edge, and a little past the end of a layer.';
  return createCountField(
    { name: 'solutions', label: 'Number of solutions', description },
    (solutionCount) =>
      solutionCount < MAX_SOLUTIONS ? formatCount(solutionCount, 'solution') : `${solutionCount} or more`,
    count,
  );
}

export function createDominantExpertField({ mixture }: Trained, { dominantExpert }: MixtureSummaries): Field {
  return {
    name: 'expert',
    label: 'Dominant expert',
    description:
      'The expert with most weight at each location, counted from 1 in the order that they started.',
    kind: 'category',
    quantity: DIMENSIONLESS,
    categories: [{ label: 'None' }, ...mixture.experts.map((_, j) => ({ label: `Expert ${j + 1}` }))],
    values: dominantExpert.map((expert) => expert + 1),
  };
}

function createStrongestFields({ stream }: Trained, summaries: MixtureSummaries): Field[] {
  const description =
    'The solution with most weight. It keeps edges sharp, and jumps between layers that are about as strong.';
  return [
    createEstimateField(
      stream,
      { name: 'strongest', label: 'Strongest solution', description },
      summaries.strongest,
    ),
    {
      name: 'strongest_sd',
      label: 'SD of the strongest solution',
      description: `The paper’s standard deviation of ${describeOutcome(stream)} for that solution. It grows as the solution’s weight falls.`,
      kind: 'sd',
      quantity: getOutcomeQuantity(stream),
      values: summaries.strongestSd.map((sd) => sd * stream.space.response.sd),
    },
    {
      name: 'strongest_weight',
      label: 'Weight of the strongest solution',
      description: 'Its fraction of the experts’ weight, which is not its fraction of the rows.',
      kind: 'probability',
      quantity: DIMENSIONLESS,
      values: summaries.strongestWeight,
    },
  ];
}

/** Returns the branch fields, and the masks that hide each branch after the first where it does not exist. */
function createBranchFields(
  { trained, rows }: State,
  { branches, count }: MixtureSummaries,
): [Field[], Field[]] {
  const layers = branches.slice(0, rows.branches).map((values, k) => {
    const description =
      k === 0
        ? 'The lowest solution.'
        : `Solution ${k + 1}, counting upwards. Where there are fewer, this is the highest, and is masked.`;
    const names = {
      name: `branch_${k + 1}`,
      label: `Branch ${k + 1}${k === 0 ? ', the lowest' : ''}`,
      description,
    };
    return {
      ...createEstimateField(trained.stream, names, values),
      mask: k === 0 ? 'covered' : `has_branch_${k + 1}`,
      maskLabel: k === 0 ? 'far from the rows' : 'there is no such branch',
    };
  });
  const masks = layers.slice(1).map(({ mask: maskName }, i): Field => ({
    name: maskName,
    label: `Where branch ${i + 2} exists`,
    description: `1 where there are at least ${i + 2} solutions.`,
    kind: 'category',
    quantity: DIMENSIONLESS,
    categories: [{ label: 'Absent' }, { label: 'Present' }],
    values: count.map((solutionCount) => Number(solutionCount >= i + 2)),
  }));
  return [layers, masks];
}

export async function predict(state: State, targets: Targets, context: Context): Promise<Prediction> {
  const { trained, grouping, occurrence } = state;
  const { stream, mixture } = trained;
  const inputs = standardiseInputs(stream.space, targets);
  const summaries = await computeSummaries({ mixture, grouping }, inputs, context);
  const [branches, masks] = createBranchFields(state, summaries);
  const prediction = createPrediction(stream.space, stream.data, computeEstimates(trained, summaries), [
    createSolutionsField(summaries),
    ...createStrongestFields(trained, summaries),
  ]);
  const fields = [
    ...maskExtrapolation(prediction.fields),
    ...branches,
    createOccurrenceField(occurrence, stream.data.response.name, inputs),
    ...createLocalCoefficientFields(stream, inputs, summaries.mean, summaries.slopes),
    createDominantExpertField(trained, summaries),
    ...masks,
    createCoverageField(summaries.covered),
  ];
  return { ...prediction, fields };
}
