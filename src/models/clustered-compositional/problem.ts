// From the user's data to what the sampler works on, and from its coefficients back to the user's units.
import { formatRowList } from '../../base/format';
import { createInfoNotice, type Notice } from '../../base/notice';
import { getAdjacentNodes, type Adjacency, type Link } from '../../geo/adjacency';
import {
  addScaled,
  fromRows,
  findIndicesWhere,
  transposeMatrix,
  zeros,
  type Matrix,
} from '../../numeric/matrix';
import type { ModelData, Variable } from '../contract';
import { getFixedValue } from '../parameters';
import { buildDesign, INTERCEPT, computeScale, standardise, type Scale } from '../shared/design';
import { getFixedCount } from '../shared/counts';
import { buildGraph, createGraphFromLinks, resolveGraphRule, type GraphRule } from '../shared/graph';
import { fitGlobalRegression } from '../shared/least-squares';
import { sortRows, type SortedRows } from '../shared/sorted-rows';
import {
  checkShares,
  computeContrasts,
  createHelmertMatrix,
  computeLogShares,
  type CheckedShares,
} from './log-contrast';
import type { CompositionalSettings } from './parameters';
import { chooseParts } from './parts';
import type { Regression } from './sampler';

/** All in the order of the sorted rows. */
export interface Problem extends CheckedShares {
  rows: SortedRows;
  rule: GraphRule;
  parts: Variable[];
  others: Variable[];
  /** The parts, the other predictors, and the intercept if there is one. */
  terms: string[];
  otherScales: Scale[];
  responseScale: Scale;
  hasIntercept: boolean;
  regression: Regression;
}

const UNSCALED: Scale = { centre: 0, sd: 1 };

/** Links each row to all within that many steps of it. */
export function expandNeighbourhoods(graph: Adjacency, steps: number): Adjacency {
  if (steps === 1) return graph;
  const count = graph.starts.length - 1;
  const links: Link[] = [];
  for (let row = 0; row < count; row++) {
    const reached = new Set([row]);
    for (let step = 0; step < steps; step++)
      for (const from of [...reached]) for (const to of getAdjacentNodes(graph, from)) reached.add(to);
    for (const other of reached) if (other > row) links.push([row, other]);
  }
  return createGraphFromLinks(count, links);
}

function createIslandNotices(graph: Adjacency, { sourceRows }: ModelData): Notice[] {
  const islands = findIndicesWhere(sourceRows.length, (row) => getAdjacentNodes(graph, row).length === 0);
  if (islands.length === 0) return [];
  const rows = formatRowList(islands.map((row) => sourceRows[row]).sort((a, b) => a - b));
  return [
    createInfoNotice(
      `There is no neighbour of ${rows}, so only the data decide the cluster there. ` +
        'To link islands, take the nearest as neighbours.',
    ),
  ];
}

/** Throws if the effects could not be told apart even in one cluster of all the rows. */
function checkIdentified(data: ModelData, parts: Variable[], logs: Float64Array[], others: Variable[]): void {
  const ratios = logs.slice(1).map((values, j) => ({
    name: `log(${parts[j + 1].name} / ${parts[0].name})`,
    values: addScaled(values.slice(), -1, logs[0]),
  }));
  fitGlobalRegression(buildDesign(data.x.length, [...ratios, ...others]), data.response);
}

/** rows × columns, so that the sampler reads each row's values together. */
export function toRowMajor(count: number, columns: Float64Array[]): Matrix {
  return columns.length > 0 ? transposeMatrix(fromRows(columns)) : zeros(count, 0);
}

export function buildProblem(unsortedData: ModelData, settings: CompositionalSettings): Problem {
  const rows = sortRows(unsortedData);
  const { data } = rows;
  const parts = chooseParts(data.predictors, settings.parts);
  const others = data.predictors.filter((predictor) => !parts.includes(predictor));
  const shares = checkShares(parts, data.sourceRows, getFixedValue(settings.zero));
  const logs = computeLogShares(parts, shares.zero);
  checkIdentified(data, parts, logs, others);

  const hasIntercept = settings.standardise;
  const chooseScale = ({ values }: Variable): Scale => (hasIntercept ? computeScale(values) : UNSCALED);
  const [responseScale, otherScales] = [chooseScale(data.response), others.map(chooseScale)];
  const columns = others.map(({ values }, j) => standardise(values, otherScales[j]));
  const rule = resolveGraphRule(data, settings);
  const graph = expandNeighbourhoods(buildGraph(data, rule), getFixedCount(settings, 'steps')!);
  return {
    ...shares,
    rows,
    rule,
    parts,
    others,
    terms: [...[...parts, ...others].map(({ name }) => name), ...(hasIntercept ? [INTERCEPT] : [])],
    otherScales,
    responseScale,
    hasIntercept,
    regression: {
      response: standardise(data.response.values, responseScale),
      contrasts: toRowMajor(data.x.length, computeContrasts(logs)),
      others: toRowMajor(data.x.length, hasIntercept ? [...columns, data.x.map(() => 1)] : columns),
      hasIntercept,
      graph,
    },
    notices: [...shares.notices, ...createIslandNotices(graph, data)],
  };
}

/** Gives the coefficient of each term in the file's units, from a cluster's β and the shared η. β̃ = Hᵀβ comes first. */
export function createUnitConverter(
  problem: Problem,
): (clusterCoefficients: Float64Array, shared: Float64Array) => Float64Array {
  const { parts, terms, otherScales, responseScale, hasIntercept } = problem;
  const [contrasts, { centre, sd }] = [createHelmertMatrix(parts.length), responseScale];
  return (clusterCoefficients, shared) => {
    const coefficients = new Float64Array(terms.length);
    contrasts.forEach((contrast, j) => {
      for (let part = 0; part < parts.length; part++)
        coefficients[part] += sd * clusterCoefficients[j] * contrast[part];
    });
    let intercept = centre + sd * shared[otherScales.length];
    otherScales.forEach((scale, j) => {
      coefficients[parts.length + j] = (sd * shared[j]) / scale.sd;
      intercept -= coefficients[parts.length + j] * scale.centre;
    });
    if (hasIntercept) coefficients[terms.length - 1] = intercept;
    return coefficients;
  };
}

/** What those coefficients multiply (locations × terms), from the predictors in any order. */
export function buildTargetDesign(
  { parts, others, zero, hasIntercept }: Problem,
  predictors: Variable[],
): Matrix {
  const findPredictor = ({ name }: Variable): Variable =>
    predictors.find((predictor) => predictor.name === name)!;
  const columns = [
    ...computeLogShares(parts.map(findPredictor), zero),
    ...others.map((other) => findPredictor(other).values),
  ];
  return toRowMajor(columns[0].length, hasIntercept ? [...columns, columns[0].map(() => 1)] : columns);
}

/** A log density of all the rows, for the response in the file's units. */
export function convertLpml({ regression, responseScale }: Problem, lpml: number): number {
  return lpml - regression.response.length * Math.log(responseScale.sd);
}
