// The part of a fit that does not depend on the mesh: the response on the likelihood's scale, the terms of the trend,
// the manifold, and a fast pilot fit that sizes the mesh and starts the search.
import { InputError } from '../../base/errors';
import { formatRowList, quote } from '../../base/format';
import { computePointBounds, measureBoundsDiagonal } from '../../geo/bounds';
import { createPlaneManifold, createSphereManifold, type Manifold } from '../../geo/mesh/manifold';
import { locateInMesh, type Mesh } from '../../geo/mesh/mesh';
import { concatenate, findIndicesWhere, type Points } from '../../numeric/matrix';
import type { Context, ModelData, Targets } from '../contract';
import { computeScale, standardise, type Scale } from '../shared/design';
import type { FamilyName } from '../shared/families';
import { estimateCovariance } from '../shared/gp/estimate';
import { buildProblem, buildTargetDesign, type Problem } from '../shared/gp/problem';
import { createBins, findBin, type Bins } from './effects';
import type { Observations, Placement } from './latent';
import type { InlaSettings } from './parameters';
import { createPilotProblem } from './time/pilot';
import { findDistinctSites, matchSites } from './time/sites';

/** In units of the manifold's extent, and on the scale of η. */
export interface Pilot {
  range: number;
  sd: number;
  noise: number;
  /** Over time: the sd of the steps' means. */
  level?: number;
}

export interface Setup {
  data: ModelData;
  /** The regression of the response on the scale of η, without a predictor that has a smooth effect. */
  problem: Problem;
  observations: Observations;
  /** A Gaussian response is standardised: it is centre + sd · η. */
  scale: Scale;
  bins?: Bins;
  manifold: Manifold;
  /** The rows' locations, or over time the distinct ones. `sites` are the same points in the manifold's chart. */
  locations: Points;
  sites: Points;
  pilot: Pilot;
}

/** Data that span more metres than this are meshed on the sphere. */
const MAX_PLANE_EXTENT = 5e6;

/** Rounds to a power of 2^¼, so that the last digits of an estimate cannot change the mesh. */
export function roundCoarsely(value: number): number {
  return 2 ** (Math.round(4 * Math.log2(value)) / 4);
}

function checkResponse(
  { response, offset, sourceRows }: ModelData,
  family: FamilyName,
  sizes: Float64Array,
): void {
  function rejectRows(isInvalid: (row: number) => boolean, requirement: string, name: string): void {
    const rows = findIndicesWhere(sizes.length, isInvalid).map((row) => sourceRows[row]);
    if (rows.length > 0)
      throw new InputError(
        `The ${family} family needs ${requirement}, but ${quote(name)} is otherwise in ${formatRowList(rows)}. Correct those values, or choose another family.`,
      );
  }
  const { name, values: y } = response;
  if (offset && (family === 'gaussian' || family === 'gamma'))
    throw new InputError(
      'Only counts take an offset. Set the family to poisson, negative-binomial or binomial, or remove the offset.',
    );
  if (offset) rejectRows((i) => !(sizes[i] > 0), 'a positive offset', offset.name);
  if (family === 'gamma') rejectRows((i) => y[i] <= 0, 'positive values', name);
  else if (family !== 'gaussian')
    rejectRows((i) => y[i] < 0 || !Number.isInteger(y[i]), 'whole numbers from 0 up', name);
  if (family === 'binomial')
    rejectRows(
      (i) => y[i] > sizes[i],
      offset ? 'no more successes than trials' : '0 or 1, or the trials as an offset',
      name,
    );
}

/** The empirical link: the response, approximately, on the scale of η. */
function applyEmpiricalLink(family: FamilyName, y: number, size: number): number {
  if (family === 'gaussian') return y;
  if (family === 'gamma') return Math.log(y);
  return Math.log((y + 0.5) / (family === 'binomial' ? size - y + 0.5 : size));
}

export function createManifold(data: ModelData, surface: InlaSettings['surface']): Manifold {
  const { extentPoints = { x: new Float64Array(), y: new Float64Array() }, toDegrees, fromDegrees } = data;
  const locations = { x: concatenate([data.x, extentPoints.x]), y: concatenate([data.y, extentPoints.y]) };
  if (
    surface === 'plane' ||
    (surface === 'auto' && !(toDegrees && measureBoundsDiagonal(computePointBounds(data)) > MAX_PLANE_EXTENT))
  )
    return createPlaneManifold(locations);
  if (toDegrees && fromDegrees) return createSphereManifold(locations, toDegrees, fromDegrees);
  throw new InputError(
    'A mesh on the sphere needs locations on the Earth. Set the coordinate system, or set surface to plane.',
  );
}

export async function createSetup(data: ModelData, settings: InlaSettings, context: Context): Promise<Setup> {
  const family = settings.family;
  const { name, values } = data.response;
  const sizes = data.offset?.values ?? values.map(() => 1);
  checkResponse(data, family, sizes);
  const locations = data.steps ? findDistinctSites(data) : data;
  if (settings.smooth && data.predictors.length === 0)
    throw new InputError('A smooth effect needs a predictor. Add one, or turn smooth off.');
  const bins = settings.smooth ? createBins(data.predictors[0]) : undefined;
  const response = { name, values: values.map((y, i) => applyEmpiricalLink(family, y, sizes[i])) };
  const isGaussian = family === 'gaussian';
  const problem = buildProblem(
    { ...data, response, predictors: data.predictors.slice(bins ? 1 : 0) },
    isGaussian && settings.transform === 'log',
    settings.trend,
  );
  const scale = isGaussian ? computeScale(problem.response) : { centre: 0, sd: 1 };

  const manifold = createManifold(data, settings.surface);
  const overTime = data.steps && createPilotProblem(problem);
  const { covariance } = await estimateCovariance(
    overTime?.anomalies ?? problem,
    { family: 'matern', smoothness: 1, ratio: 1 },
    'sample-reml',
    context,
  );
  const pilot = {
    range: roundCoarsely((Math.sqrt(8) * covariance.range) / manifold.extent),
    sd: roundCoarsely(Math.sqrt(covariance.sill) / scale.sd),
    noise: roundCoarsely(Math.sqrt(covariance.nugget) / scale.sd),
    level: overTime && roundCoarsely(overTime.levelSd / scale.sd),
  };
  const observations = { family, y: isGaussian ? standardise(problem.response, scale) : values, sizes };
  return {
    data,
    problem,
    observations,
    scale,
    bins,
    manifold,
    locations,
    sites: manifold.toChart(locations),
    pilot,
  };
}

/** Where the targets have no predictors, each is held at its mean, and a smooth effect at zero. */
export function createPlacement(
  { problem, bins, manifold, locations }: Setup,
  mesh: Mesh,
  targets: Targets,
): Placement {
  const { predictors } = targets;
  return {
    located: locateInMesh(mesh, manifold.toVectors(manifold.toChart(targets))),
    bins: bins && predictors && Int32Array.from(predictors[0].values, (value) => findBin(bins, value)),
    terms: buildTargetDesign(problem, { ...targets, predictors: predictors?.slice(bins ? 1 : 0) }),
    steps: targets.steps,
    sites: targets.steps && matchSites(locations, targets),
  };
}
