// The fields of the rows.
import { argmin } from '../../numeric/statistics';
import type { Context } from '../contract';
import { DIMENSIONLESS } from '../quantity';
import type { Field } from '../result';
import {
  createEstimateField,
  createLocalCoefficientFields,
  createStreamRowFields,
} from '../shared/stream/fields';
import {
  COUNT_COLOURS,
  createCountField,
  computeEstimates,
  createDominantExpertField,
  createSolutionsField,
  type RowResults,
} from './fields';
import type { Trained } from './train';
import { computeSummaries, type Grouping } from './summaries';

/** A branch has a layer if it exists at this fraction of the rows. */
const MIN_BRANCH_FRACTION = 0.01;

export async function predictAtRows(
  trained: Trained,
  grouping: Grouping,
  context: Context,
): Promise<RowResults> {
  const { stream, mixture, setAside } = trained;
  const { inputs, response } = stream.sample;
  const summaries = await computeSummaries({ mixture, grouping }, inputs, context);
  const ranks = response.map((value, row) =>
    argmin(summaries.branches.map((branch) => Math.abs(branch[row] - value))),
  );
  const nearest = ranks.map((rank, row) => summaries.branches[rank][row]);
  const computeFractionWith = (solutions: number): number =>
    summaries.count.reduce((total, count) => total + Number(count >= solutions), 0) / response.length;
  const extraFields: Field[] = [
    createSolutionsField(summaries),
    createEstimateField(
      stream,
      {
        name: 'nearest_solution',
        label: 'Nearest solution',
        description: 'The solution closest to the row’s own value.',
      },
      nearest,
    ),
    createCountField(
      {
        name: 'branch',
        label: 'Branch of each row',
        description: 'Which solution is closest to the row’s own value, counting upwards.',
      },
      (rank) => `Branch ${rank}`,
      ranks.map((rank) => rank + 1),
    ),
    {
      name: 'set_aside',
      label: 'Set aside as outliers',
      description:
        'The row was poorly explained when it came, unlike the one before it, so no expert learned from it.',
      kind: 'category',
      quantity: DIMENSIONLESS,
      categories: [
        { label: 'Learnt', colour: COUNT_COLOURS[0] },
        { label: 'Set aside', colour: COUNT_COLOURS[4] },
      ],
      values: response.map((_, row) => Number(setAside.has(row))),
    },
    createDominantExpertField(trained, summaries),
    ...createLocalCoefficientFields(stream, inputs, summaries.mean, summaries.slopes),
  ];
  return {
    fields: createStreamRowFields(stream, computeEstimates(trained, summaries), extraFields),
    multivaluedFraction: computeFractionWith(2),
    branches: Math.max(
      2,
      summaries.branches.filter((_, k) => computeFractionWith(k + 1) >= MIN_BRANCH_FRACTION).length,
    ),
    absoluteErrors: nearest.map((value, row) => Math.abs(value - response[row])),
  };
}
