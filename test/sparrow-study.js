// The experiments of Noorzad and Sturm (2012), on tables without coordinates.
import { createContext } from '../src/analysis/pipeline/context';
import { computeScale, standardise } from '../src/models/shared/design';
import { estimateQueries, CodeCache } from '../src/models/sparrow/estimate';
import { computeCovariance, createLibrary } from '../src/models/sparrow/query';
import { cpuBackend } from '../src/numeric/backend';
import { fromRows, findIndicesWhere, pick } from '../src/numeric/matrix';
import { readColumns, SHARED_DATA } from './analyse.js';

export const PAPER_CODER = { tolerance: 1e-6, maxIterations: 20, lift: 0 };
export const createSparseRule = (signs, degree = 0, ridge = 0) => ({
  weighting: { kind: 'sparse', signs },
  degree,
  ridge,
});

/** Inputs and queries are lists of columns. */
export async function estimateWithRules(library, queries, rules, coder = PAPER_CODER, executor = undefined) {
  const context = createContext({
    model: 'sparrow',
    seed: 1,
    backend: cpuBackend,
    needsCharts: false,
    executor,
  });
  const inputs = fromRows(queries.map((column) => Float64Array.from(column)));
  const [store, estimates] = [new CodeCache(), []];
  for (const rule of rules)
    estimates.push(
      await estimateQueries({ library, coder, rule }, { inputs, label: 'Asking' }, store, context),
    );
  return estimates;
}

/** The mean squared error of each rule over ten folds, by row number. Only Bodyfat's inputs are left as they are. */
export async function computeFoldErrors(name, rules, coder, executor) {
  const columns = Object.values(readColumns(`${SHARED_DATA}/sparrow/${name}.csv`)).map((values) =>
    Float64Array.from(values),
  );
  const response = columns.pop();
  const errors = rules.map(() => 0);
  for (let fold = 0; fold < 10; fold++) {
    const [heldOut, training] = [true, false].map((isHeld) =>
      findIndicesWhere(response.length, (row) => (row % 10 === fold) === isHeld),
    );
    const inputs = columns.map((values) =>
      name === 'bodyfat' ? values : standardise(values, computeScale(pick(values, training))),
    );
    const sample = {
      inputs: fromRows(inputs.map((values) => pick(values, training))),
      response: pick(response, training),
    };
    const variances = computeCovariance(sample.inputs);
    variances.data.forEach((_, i) => i % (variances.rows + 1) && (variances.data[i] = 0));
    const estimates = await estimateWithRules(
      createLibrary(sample, variances),
      inputs.map((values) => pick(values, heldOut)),
      rules,
      coder,
      executor,
    );
    estimates.forEach(({ estimate }, k) =>
      heldOut.forEach((row, i) => (errors[k] += (estimate[i] - response[row]) ** 2 / response.length)),
    );
  }
  return errors;
}
