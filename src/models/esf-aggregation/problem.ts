// The data as every sub-model sees them.
import { groupPointsBySite } from '../../geo/kd-tree';
import { pickPoints, type Matrix, type Points } from '../../numeric/matrix';
import type { ModelData } from '../contract';
import { buildDesign, computeScale, standardise, type Design, type Scale } from '../shared/design';
import { fitGlobalRegression, type LeastSquares } from '../shared/least-squares';

/** The rows, with the response and the predictors standardised. */
export interface Observations extends Points {
  /** terms × rows */
  design: Matrix;
  response: Float64Array;
}

/** The distinct locations of the rows, from west to east, so that nothing depends on the order of the rows. */
export interface Sites extends Points {
  /** How many rows each has. */
  counts: Float64Array;
  /** The first row of each. */
  firstRows: number[];
}

export interface Problem {
  data: ModelData;
  design: Design;
  responseScale: Scale;
  observations: Observations;
  sites: Sites;
  /** The ordinary regression of the standardised response. */
  global: LeastSquares;
}

function findDistinctSites(rows: Points): Sites {
  const groups = groupPointsBySite(rows);
  const firstRows = groups.map(([first]) => first);
  return {
    ...pickPoints(rows, firstRows),
    firstRows,
    counts: Float64Array.from(groups, (group) => group.length),
  };
}

export function buildProblem(data: ModelData): Problem {
  const design = buildDesign(data.x.length, data.predictors);
  const responseScale = computeScale(data.response.values);
  const response = standardise(data.response.values, responseScale);
  return {
    data,
    design,
    responseScale,
    observations: { x: data.x, y: data.y, design: design.matrix, response },
    sites: findDistinctSites(data),
    global: fitGlobalRegression(design, { name: data.response.name, values: response }),
  };
}
