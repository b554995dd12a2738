// A gallery example's held-out scores, beside kriging's on the same random folds.
import { validate } from '../src/analysis/validation/validate';
import { EXAMPLES } from '../src/ui/examples';
import { createQuery, readText } from '../test/analyse.js';
import { formatFigure, withPool } from './tools.js';

const SCORES = ['rmse', 'mae', 'crps', 'coverage95'];

/** `score` names the one by which it should win. Without `parameters`, the example's own are used. */
export async function* benchmarkExampleBesideKriging(id, score, { folds = 10, parameters: ownScores } = {}) {
  const { title, recipe } = EXAMPLES.find((example) => example.id === id);
  const { data, roles } = recipe;
  const computeScores = (model, parameters = {}) =>
    withPool(async (executor) => {
      const options = {
        model,
        parameters,
        data,
        roles,
        validation: { scheme: 'random', folds, region: null },
      };
      const { metrics } = await validate(
        createQuery(readText(`public/examples/${data.file}`), options, { executor }),
      );
      return Object.fromEntries(metrics.map(({ name, value }) => [name, value]));
    });
  const describe = (scores) => SCORES.map((name) => `${name} ${formatFigure(scores[name])}`).join(', ');
  const [ours, kriging] = [
    await computeScores(recipe.model, ownScores ?? recipe.parameters),
    await computeScores('kriging'),
  ];
  yield {
    job: `${title}: ${recipe.model}`,
    ours: describe(ours),
    peer: `Kriging: ${describe(kriging)}`,
    target: `a lower ${score}`,
    isMet: ours[score] < kriging[score],
  };
}
