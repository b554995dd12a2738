// Poisson and logistic GWR, with the deviance-based criteria of GWR4.
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import { cpuBackend } from '../../numeric/backend';
import { pick } from '../../numeric/matrix';
import { FACTORED } from '../../numeric/packed';
import { sum } from '../../numeric/statistics';
import type { Context } from '../contract';
import { DIMENSIONLESS, getResponseQuantity } from '../quantity';
import type { Field } from '../result';
import { createUnstandardisingRows, createUnitVectors } from '../shared/design';
import { checkLocalFits, type Trial } from '../shared/local/common-bandwidth';
import {
  createLocalR2Field,
  createPredictedFields,
  createResidualFields,
  type Coefficients,
} from '../shared/local/fields';
import { mapLocations } from '../shared/local/local-fits';
import {
  createInferenceTable,
  permuteRows,
  restoreDataOrder,
  type Problem,
  type SortedRows,
} from '../shared/local/problem';
import type { Smoother } from '../shared/local/weighting';
import type { Family, FamilyFit } from './family';
import { checkResponse } from './generalised-response';
import { type Model, computeTotals, computeDevianceMetrics, createFitNotices } from './generalised-scores';
import { LINKS, type LinkName } from './deviance';
import { DIVERGED, localScoringTask, type ScoredFits } from './local-scoring';

const GLOBAL_SMOOTHER: Smoother = { kernel: 'bisquare', adaptive: false, bandwidth: 1e30 };
function createModel(
  rows: SortedRows,
  logOffset: Float64Array,
  link: LinkName,
  start: Float64Array,
  combinations: Float64Array[],
): Model {
  const terms = rows.design.length;
  const designRows = new Float64Array(terms * logOffset.length).map(
    (_, entry) => rows.design[entry % terms][Math.floor(entry / terms)],
  );
  return {
    ...createInferenceTable(rows, rows.response),
    combinations,
    link,
    designRows,
    response: rows.response,
    logOffset,
    start,
  };
}

function maskUnconverged({ outcomes }: ScoredFits, values: Float64Array): Float64Array {
  return values.map((value, i) => (outcomes[i] === FACTORED ? value : NaN));
}

function extractCoefficients(
  { combinations }: Model,
  fits: ScoredFits,
  order = (values: Float64Array): Float64Array => values,
): Coefficients {
  const radius = order(fits.radius);
  return {
    estimates: combinations.map((_, j) => order(maskUnconverged(fits, fits.estimates[j]))),
    errors: combinations.map((_, j) => order(maskUnconverged(fits, fits.variances[j].map(Math.sqrt)))),
    radii: combinations.map(() => radius),
  };
}

/**
 * Fits the global model as a local one with uniform weights. The standardised coefficients precede the reported ones.
 */
async function fitGlobally(model: Model, { data }: Problem): Promise<ScoredFits> {
  const { x, y } = model.table.tree;
  const combinations = [...createUnitVectors(model.terms), ...model.combinations];
  const fits = await localScoringTask.run(
    { ...model, ...GLOBAL_SMOOTHER, combinations },
    { x: x.slice(0, 1), y: y.slice(0, 1) },
    cpuBackend,
  );
  if (fits.outcomes[0] === FACTORED) return fits;
  throw new InputError(
    `Even the global fit diverges: the predictors separate the values of ${quote(data.response.name)}. Remove a predictor, or merge rare categories.`,
  );
}

export async function createGeneralisedFamily(
  problem: Problem,
  name: LinkName,
  standardise: boolean,
): Promise<Family> {
  const { data, design } = problem;
  const link = LINKS[name];
  const responseNotices = checkResponse(data, name);
  const { tree } = problem.sorted;
  const rows = { ...problem.sorted, response: pick(data.response.values, tree.order) };
  const logOffset = data.offset
    ? pick(data.offset.values, tree.order).map(Math.log)
    : new Float64Array(data.x.length);
  const terms = design.names.length;
  const nullCoefficients = new Float64Array(terms).fill(
    link.link(sum(rows.response) / sum(logOffset.map(Math.exp))),
    0,
    1,
  );
  const model = createModel(
    rows,
    logOffset,
    name,
    nullCoefficients,
    standardise ? createUnitVectors(terms) : createUnstandardisingRows(design.scales),
  );
  const global = await fitGlobally(model, problem);
  model.start = nullCoefficients.map((_, j) => global.estimates[j][0]);
  const globalMeans = logOffset.map((eta, i) =>
    link.mean(rows.design.reduce((total, term, j) => total + term[i] * model.start[j], eta)),
  );
  const globalDeviance = sum(globalMeans.map((value, i) => link.deviance(rows.response[i], value)));
  const atRows = { x: tree.x, y: tree.y, design: rows.design };
  const toDataOrder = (values: Float64Array): Float64Array => restoreDataOrder(problem, values);

  async function fit(smoother: Smoother, context: Context): Promise<FamilyFit> {
    const firstPass = await mapLocations(
      localScoringTask,
      { ...model, ...smoother, combinations: [] },
      atRows,
      context,
      'Fitting the local regressions',
    );
    checkLocalFits(
      problem,
      smoother,
      firstPass.outcomes.map((outcome) => (outcome === DIVERGED ? FACTORED : outcome)),
    );
    const totals = computeTotals(model, firstPass);
    const shared = { ...model, ...smoother, deviances: totals.deviances };
    const fits = await mapLocations(localScoringTask, shared, atRows, context, 'Computing standard errors');
    const diverged = fits.outcomes.map((outcome) => Number(outcome === DIVERGED));
    const divergence: Field = {
      name: 'diverged',
      label: 'Where the fit diverges',
      description: '1 where the likelihood has no maximum.',
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      values: toDataOrder(diverged),
    };
    const [fitted, trace] = [toDataOrder(totals.fitted), sum(totals.leverage)];
    const computeSd = (value: number): number => Math.sqrt(link.variance(value));
    return {
      coefficients: extractCoefficients(model, fits, toDataOrder),
      fields: [
        ...createResidualFields(problem, fitted, fitted.map(computeSd), toDataOrder(totals.leverage), trace),
        createLocalR2Field(toDataOrder(fits.localR2)),
        divergence,
      ],
      trace,
      metricEntries: computeDevianceMetrics(model, totals, globalDeviance),
      global: design.names.map((_, j) => ({
        estimate: global.estimates[terms + j][0],
        error: Math.sqrt(global.variances[terms + j][0]),
      })),
      notices: [...responseNotices, ...createFitNotices(model, totals, sum(diverged))],
      regression: model,
      async predict(locations, { offset }, predictContext) {
        const result = await mapLocations(
          localScoringTask,
          shared,
          locations,
          predictContext,
          'Fitting the surfaces',
        );
        const means = maskUnconverged(
          result,
          result.estimates.at(-1)!.map((eta, i) => link.mean(eta + Math.log(offset?.values[i] ?? 1))),
        );
        const sd = means.map((value, i) => link.variance(value) * Math.sqrt(result.variances.at(-1)![i]));
        const quantity = getResponseQuantity(data, { offset });
        const response = locations.design ? createPredictedFields(quantity, means, sd, computeSd) : [];
        return {
          coefficients: extractCoefficients(model, result),
          fields: [...response, createLocalR2Field(result.localR2)],
        };
      },
    };
  }

  async function score(smoother: Smoother, context: Context): Promise<Trial> {
    const fits = await mapLocations(
      localScoringTask,
      { ...model, ...smoother, combinations: [] },
      atRows,
      context,
    );
    const { aicc, cv } = fits.outcomes.includes(DIVERGED)
      ? { aicc: Infinity, cv: Infinity }
      : computeTotals(model, fits);
    return {
      bandwidth: smoother.bandwidth,
      aicc,
      cv,
      singularTerm: fits.outcomes.find((outcome) => outcome >= 0) ?? FACTORED,
    };
  }

  return {
    outcome: { ...getResponseQuantity(data), scale: name === 'poisson' ? 'log' : 'logit' },
    outcomeScale: { centre: 0, sd: 1 },
    getSearchStrategy: () => 'direct',
    createScorer: (context) => async (weighting, bandwidths, label) => {
      const trials: Trial[] = [];
      for (const bandwidth of bandwidths) {
        if (label) context.progress(label, trials.length / bandwidths.length);
        trials.push(await score({ ...weighting, bandwidth }, context));
      }
      return trials;
    },
    fit,
    async refit(order, smoother, context) {
      const permuted = createModel(
        permuteRows(rows, order),
        pick(logOffset, order),
        name,
        model.start,
        model.combinations,
      );
      return extractCoefficients(
        model,
        await mapLocations(localScoringTask, { ...permuted, ...smoother }, tree, context),
      ).estimates;
    },
  };
}
