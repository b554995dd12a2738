// The joint distribution of the surface at several locations, from the model's covariance or from its draws.
import { InputError } from '../../base/errors';
import { formatList, quote } from '../../base/format';
import type { Context, Engine, Targets } from '../../models/contract';
import { findValues } from '../../models/result';
import { cpuBackend } from '../../numeric/backend';
import * as dense from '../../numeric/dense';
import { getRowViews, transposeMatrix, zeros, type Matrix } from '../../numeric/matrix';
import type { DistributionFamily } from '../../numeric/predictive';
import { mean as computeMean } from '../../numeric/statistics';
import type { QueryContext } from './query';
import { isOffsetMapped, listUnmappedPredictors, createMapTargets } from '../pipeline/map-targets';
import { mapsResponse } from '../pipeline/reduced-model';
import type { Analysis } from '../pipeline/fit';
import { assignShownStep } from '../time/shown-step';

export interface JointPrediction {
  engine: Engine;
  state: unknown;
  context: Context;
  targets: Targets;
  /** The indices of the requested locations that have a value. The other members cover these alone. */
  indices: number[];
  distribution: DistributionFamily;
  mean: Float64Array;
  sd: Float64Array;
  sdObserved: Float64Array;
}

const DRAW_STREAM = 0xd4a3;
const DRAWS_FOR_COVARIANCE = 2000;

/** Throws unless the map shows the response itself. */
export function checkMapped({ model, georeferenced, prepared }: Analysis): void {
  const { data } = prepared;
  if (model.capabilities.sitesOnly)
    throw new InputError(
      `${model.title} predicts only at the fitted sites, and not between them. Click a site, or choose another model.`,
    );
  const unmapped = mapsResponse(model) ? [] : listUnmappedPredictors(georeferenced, prepared);
  if (data.offset && !isOffsetMapped(georeferenced, prepared)) unmapped.push(data.offset.name);
  if (unmapped.length === 0) return;
  throw new InputError(
    `Between the rows nothing is known of ${formatList(unmapped.map(quote))}, so nor is ${quote(data.response.name)}. ` +
      'Take those columns from rasters, or fit without them.',
  );
}

export async function hasJointDistribution({ model }: Analysis): Promise<boolean> {
  const engine = await model.load();
  return Boolean(engine.covariance ?? engine.draw);
}

export async function checkJoint(analysis: Analysis): Promise<void> {
  if (analysis.model.capabilities.sitesOnly) checkMapped(analysis);
  if (!(await hasJointDistribution(analysis)))
    throw new InputError(
      `${analysis.model.title} has no joint distribution over locations, so it cannot answer this. ` +
        'Choose a model that has one, such as kriging.',
    );
  checkMapped(analysis);
}

export async function predictJointly(
  { session, listener }: QueryContext,
  fullAnalysis: Analysis,
  locations: Targets,
): Promise<JointPrediction> {
  const analysis = await session.getResponseFit(fullAnalysis, listener);
  const { targets, rows } = createMapTargets(
    assignShownStep(locations, analysis),
    analysis.georeferenced,
    analysis.prepared,
  );
  const quiet = { signal: listener.signal };
  const { fields, distribution = 'normal' } = await session.predict(analysis, targets, quiet);
  const [mean, sd, sdObserved] = ['mean', 'sd', 'sd_obs'].map((name) => findValues(fields, name)!);
  const context = session.createContext(analysis.recipe, cpuBackend, locations.steps ? listener : quiet);
  const indices = rows ?? Array.from(locations.x.keys());
  return {
    engine: await analysis.model.load(),
    state: analysis.state,
    context,
    targets,
    indices,
    distribution,
    mean,
    sd,
    sdObserved,
  };
}

/** On the scale that `Engine.covariance` names. */
export async function computeJointCovariance(joint: JointPrediction): Promise<Matrix> {
  const { engine, state, targets, context, distribution } = joint;
  if (engine.covariance) return engine.covariance(state, targets, context);
  const byLocation = transposeMatrix(await drawSurfaces(joint, DRAWS_FOR_COVARIANCE));
  for (const draws of getRowViews(byLocation)) {
    const scaled = distribution === 'lognormal' ? draws.map(Math.log) : draws;
    const centre = computeMean(scaled);
    draws.set(scaled.map((value) => (value - centre) / Math.sqrt(draws.length - 1)));
  }
  return dense.multiplyTransposed(byLocation, byLocation);
}

/** Draws surfaces in the response's units (count × locations). */
export async function drawSurfaces(joint: JointPrediction, count: number): Promise<Matrix> {
  const { engine, state, targets, context, distribution, mean } = joint;
  if (engine.draw) return engine.draw(state, targets, count, context);
  const covariance = await computeJointCovariance(joint);
  const variances = mean.map((_, i) => covariance.data[i * (mean.length + 1)]);
  await context.checkpoint();
  const [normals, random] = [zeros(count, mean.length), context.random(DRAW_STREAM)];
  normals.data = normals.data.map(() => random.normal());
  const draws = dense.multiplyTransposed(
    normals,
    dense.choleskyWithJitter(covariance, computeMean(variances)),
  );
  for (const draw of getRowViews(draws))
    draw.set(
      draw.map((deviation, i) =>
        distribution === 'lognormal' ? mean[i] * Math.exp(deviation - variances[i] / 2) : mean[i] + deviation,
      ),
    );
  return draws;
}
