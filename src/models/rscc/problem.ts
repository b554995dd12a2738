// From the user's data to the columns and the connected graph that are fitted, and from a solution back to their units.
import { InputError } from '../../base/errors';
import { formatCount } from '../../base/format';
import { createInfoNotice, type Notice } from '../../base/notice';
import { addAdjacencyLinks, type Link } from '../../geo/adjacency';
import { findConnectingLinks, measureLinkLength, findConnectedComponents } from '../../geo/components';
import { addScaled, scatter } from '../../numeric/matrix';
import { rootMeanSquare } from '../../numeric/statistics';
import type { ModelData } from '../contract';
import { buildDesign, INTERCEPT, computeScale, standardise, type Scale } from '../shared/design';
import { buildGraph, resolveGraphRule, listLinks, type GraphRule } from '../shared/graph';
import { MAX_NEIGHBOURS } from '../shared/graph-parameters';
import { fitGlobalRegression } from '../shared/least-squares';
import { sortRows, type SortedRows } from '../shared/sorted-rows';
import { decodeRuns } from './chains';
import type { Objective, Solution } from './descent';
import type { RsccSettings } from './parameters';

/** All in the order of the sorted rows. */
export interface Problem {
  rows: SortedRows;
  rule: GraphRule;
  /** They connect all the rows, and have the shortest first. */
  links: Link[];
  /** Of the columns. The intercept is the first, if it varies. */
  names: string[];
  columns: Float64Array[];
  scales: Scale[];
  response: Float64Array;
  responseScale: Scale;
  notices: Notice[];
}

const UNSCALED: Scale = { centre: 0, sd: 1 };

/** §2.1: the count of nearest neighbours is raised until the graph is connected. What is still apart is bridged. */
function buildConnectedLinks(data: ModelData, rule: GraphRule): Pick<Problem, 'links' | 'notices'> {
  const graph = buildGraph(data, rule);
  const bridges = findConnectingLinks(graph, data);
  if (bridges.length === 0) return { links: listLinks(graph), notices: [] };
  const maxNearest = rule.graph === 'nearest' ? Math.min(MAX_NEIGHBOURS, data.x.length - 1) : 0;
  for (let nearest = rule.nearest + 1; nearest <= maxNearest; nearest++) {
    const denser = buildGraph(data, { ...rule, nearest });
    if (findConnectedComponents(denser).length > 1) continue;
    const notice = createInfoNotice(
      `Each row is linked to its ${nearest} nearest, as fewer leave the graph in parts.`,
    );
    return { links: listLinks(denser), notices: [notice] };
  }
  const notice = createInfoNotice(
    `The neighbours form ${bridges.length + 1} islands, which were joined by the shortest ` +
      `${formatCount(bridges.length, 'link')} between them. A patch may cross those.`,
  );
  return { links: listLinks(addAdjacencyLinks(graph, bridges)), notices: [notice] };
}

function choosePredictorScale(values: Float64Array, settings: RsccSettings): Scale {
  if (!settings.standardise) return UNSCALED;
  // Centring a predictor whose effect varies would let the intercept vary too.
  return settings.varying_intercept ? computeScale(values) : { centre: 0, sd: rootMeanSquare(values) };
}

export function buildProblem(unsortedData: ModelData, settings: RsccSettings): Problem {
  const rows = sortRows(unsortedData);
  const { data } = rows;
  fitGlobalRegression(buildDesign(data.x.length, data.predictors), data.response);
  const constant = { name: INTERCEPT, values: data.x.map(() => 1) };
  const terms = [...(settings.varying_intercept ? [constant] : []), ...data.predictors];
  if (terms.length === 0)
    throw new InputError('Nothing can vary over the map. Add a predictor, or set varying_intercept to true.');
  const scales = terms.map((term) =>
    term === constant ? UNSCALED : choosePredictorScale(term.values, settings),
  );
  const rule = resolveGraphRule(data, settings);
  const { links, notices } = buildConnectedLinks(data, rule);
  const responseScale = computeScale(data.response.values);
  return {
    rows,
    rule,
    links: links.sort((a, b) => measureLinkLength(data, a) - measureLinkLength(data, b)),
    names: terms.map(({ name }) => name),
    columns: terms.map(({ values }, j) => standardise(values, scales[j])),
    scales,
    response: standardise(data.response.values, responseScale),
    responseScale,
    notices,
  };
}

/** B, a column for each term, by row. */
export function decodeColumns({ chains }: Objective, { terms }: Solution): Float64Array[] {
  return terms.map((runs, j) => scatter(decodeRuns(runs), chains[j].order, chains[j].order.length));
}

/** The intercept, then each predictor's coefficient, in the file's units. */
export function computeCoefficients(
  problem: Problem,
  objective: Objective,
  solution: Solution,
): Float64Array[] {
  const { names, scales, responseScale, response } = problem;
  const intercept = response.map(() => responseScale.centre + responseScale.sd * solution.intercept);
  const slopes = decodeColumns(objective, solution).flatMap((column, j) => {
    const values = column.map((value) => (value * responseScale.sd) / scales[j].sd);
    addScaled(intercept, names[j] === INTERCEPT ? 1 : -scales[j].centre, values);
    return names[j] === INTERCEPT ? [] : [values];
  });
  return [intercept, ...slopes];
}
