// From the data and the settings to the problem, and the plan of its search.
import { InputError } from '../../base/errors';
import { formatRowList, quote } from '../../base/format';
import type { Notice } from '../../base/notice';
import { findIndicesWhere, pick, createSharedArray } from '../../numeric/matrix';
import { rootMeanSquare, sum } from '../../numeric/statistics';
import type { ModelData, Variable } from '../contract';
import { AUTO, GLOBAL, getTermSettings, getFixedValue, type Value } from '../parameters';
import { buildDesign, INTERCEPT, isConstant, computeScale, standardise, type Scale } from '../shared/design';
import { fitGlobalRegression } from '../shared/least-squares';
import { PILOT_PENALTY, type Plan } from './criterion';
import { QUASI_FAMILIES, type FamilyName } from './quasi-families';
import { checkUnknowns, type Geometry } from './geometry';
import { selectIdentifiedUnknowns } from './identify';
import type { GsvcmSettings } from './parameters';
import type { Problem, Unknowns } from './problem';
import { solvePearsonTheta } from './theta';
import { computeWorkingWeights } from './working';

export interface Terms {
  names: string[];
  hasIntercept: boolean;
  /** For each term: a number, "auto" or "global". */
  penalties: Value[];
}

export interface Setup extends Terms {
  problem: Problem;
  /** What standardised each predictor, and the response. */
  scales: Scale[];
  responseScale: Scale;
  notices: Notice[];
}

// The minimum numbers of rows and of events per effective parameter in a search.
const ROWS_PER_PARAMETER = 1.5;
const EVENTS_PER_PARAMETER = 5;

export function resolveTerms({ predictors }: ModelData, settings: GsvcmSettings): Terms {
  const hasIntercept = settings.intercept;
  const names = [...(hasIntercept ? [INTERCEPT] : []), ...predictors.map(({ name }) => name)];
  if (names.length === 0)
    throw new InputError('The model has no terms. Choose a predictor, or keep the intercept.');
  return { names, hasIntercept, penalties: getTermSettings(settings, 'lambda', names) };
}

/** Throws if the response or the offset is invalid for the family, listing the invalid rows. */
function checkOutcome({ response, offset, sourceRows }: ModelData, rows: number[], family: FamilyName): void {
  if (family === 'gaussian') {
    if (offset)
      throw new InputError('A Gaussian response takes no offset. Remove it, or choose a family for counts.');
    return;
  }
  const y = response.values;
  const getUpperBound = (row: number): number =>
    family === 'binomial' ? (offset?.values[row] ?? 1) : Infinity;
  const rules: [Variable | undefined, string, (row: number) => boolean][] = [
    [offset, 'positive, and not a logarithm', (row) => offset!.values[row] > 0],
    [response, 'a whole number from 0 up', (row) => y[row] >= 0 && Number.isInteger(y[row])],
    [
      response,
      offset ? 'at most the trials' : '0 or 1, unless the offset gives the trials',
      (row) => y[row] <= getUpperBound(row),
    ],
  ];
  for (const [variable, requirement, isMet] of rules) {
    const invalidRows = variable ? rows.filter((row) => !isMet(row)).map((row) => sourceRows[row]) : [];
    if (invalidRows.length === 0) continue;
    throw new InputError(
      `For the ${family} family ${quote(variable!.name)} must be ${requirement}, but is not in ` +
        `${formatRowList(invalidRows.sort((a, b) => a - b))}. Correct those values, or choose another family.`,
    );
  }
}

function copyToSharedMemory(values: Float64Array): Float64Array {
  const copy = createSharedArray(values.length);
  copy.set(values);
  return copy;
}

/** Centring moves part of each effect into the intercept, so it needs an intercept that can take it. */
function chooseScale(values: Float64Array, isCentred: boolean): Scale {
  return isCentred ? computeScale(values) : { centre: 0, sd: rootMeanSquare(values) };
}

function listUnknowns({ space }: Geometry, penalties: Value[]): Unknowns {
  const counts = penalties.map((penalty) => (penalty === GLOBAL ? 1 : space.functions.rows));
  return {
    terms: Int32Array.from(counts.flatMap((count, term) => Array<number>(count).fill(term))),
    functions: Int32Array.from(counts.flatMap((count) => findIndicesWhere(count, () => true))),
    firstCurved: space.firstCurved,
  };
}

export function createSetup(data: ModelData, geometry: Geometry, terms: Terms, family: FamilyName): Setup {
  const { inside, space, starts, basis } = geometry;
  const { hasIntercept, penalties, names } = terms;
  const selectInside = ({ name, values }: Variable): Variable => ({ name, values: pick(values, inside) });
  const [response, predictors] = [selectInside(data.response), data.predictors.map(selectInside)];
  checkOutcome(data, inside, family);
  if (isConstant(response.values))
    throw new InputError(
      `The response ${quote(response.name)} is constant within the domain. Widen the region.`,
    );
  const checked = buildDesign(inside.length, predictors);
  if (family === 'gaussian') fitGlobalRegression(checked, response);

  const scales = predictors.map(({ values }) => chooseScale(values, hasIntercept && penalties[0] !== GLOBAL));
  const responseScale =
    family === 'gaussian' ? chooseScale(response.values, hasIntercept) : { centre: 0, sd: 1 };
  const ones = new Float64Array(inside.length).fill(1);
  const columns = predictors.map(({ values }, j) => standardise(values, scales[j]));
  const whole: Problem = {
    space,
    starts,
    basis,
    design: (hasIntercept ? [ones, ...columns] : columns).map(copyToSharedMemory),
    response: copyToSharedMemory(standardise(response.values, responseScale)),
    sizes: copyToSharedMemory(data.offset ? selectInside(data.offset).values : ones),
    family,
    unknowns: listUnknowns(geometry, penalties),
  };
  checkUnknowns(whole.unknowns.terms.length);
  const { unknowns, notices } = selectIdentifiedUnknowns(whole, names);
  return { ...terms, problem: { ...whole, unknowns }, scales, responseScale, notices };
}

/** The edf limit, from the rows and from the counted events or, for a binomial, the rarer of successes and failures. */
function computeMaxEdf({ response, sizes, family }: Problem): number {
  const successes = family === 'gaussian' ? Infinity : sum(response);
  const events = family === 'binomial' ? Math.min(successes, sum(sizes) - successes) : successes;
  return Math.min(response.length / ROWS_PER_PARAMETER, events / EVENTS_PER_PARAMETER);
}

export function createPlan({ problem, penalties }: Setup, settings: GsvcmSettings): Plan {
  const { response, sizes, family, space } = problem;
  const rate = sum(response) / sum(sizes);
  const choosesTheta = family === 'negative-binomial' && settings.theta === AUTO;
  const means = sizes.map((size) => rate * size);
  const theta = choosesTheta
    ? solvePearsonTheta(problem, means, 1)
    : (getFixedValue(settings.theta) ?? Infinity);
  const { roots } = computeWorkingWeights(
    problem,
    sizes.map(() => QUASI_FAMILIES[family].link(rate, 1)),
    theta,
  );
  const weight = 10 ** Math.round(Math.log10(sum(roots.map((root) => root ** 2))));
  const isCurved = space.firstCurved < space.functions.rows;
  return {
    rows: response.length,
    criterion: settings.criterion,
    maxEdf: computeMaxEdf(problem),
    lambdas: penalties.map((penalty) => getFixedValue(penalty) ?? PILOT_PENALTY * weight),
    chosen: findIndicesWhere(penalties.length, (term) => isCurved && penalties[term] === AUTO),
    isShared: settings.penalties === 'shared',
    weight,
    theta,
    choosesTheta,
  };
}
