// The time series of a site, a location or a region, with its 95% band and posterior sample paths.
import { InputError } from '../../base/errors';
import { formatCount, formatPercentage, quote } from '../../base/format';
import { createInfoNotice, type Notice } from '../../base/notice';
import { getRowNumber } from '../../data/row-numbers';
import type { Position } from '../../geo/polygon';
import { maskPointsInRegion, projectRegionToFrame, type Region } from '../../geo/region';
import type { Examination, ModelData } from '../../models/contract';
import { findValues } from '../../models/result';
import { cpuBackend } from '../../numeric/backend';
import {
  findIndicesWhere,
  createNaNArray,
  pickPoints,
  getRowViews,
  scatter,
  transposeMatrix,
  zeros,
  type Matrix,
  type Points,
} from '../../numeric/matrix';
import { createSurfaceDistribution } from '../../numeric/predictive';
import { NORMAL_95 } from '../../numeric/special';
import { clamp, mean as computeMean, range } from '../../numeric/statistics';
import { summariseDraws } from '../queries/average';
import {
  checkJoint,
  checkMapped,
  drawSurfaces,
  predictJointly,
  type JointPrediction,
} from '../queries/joint';
import { addOutlineBounds, discretiseArea } from '../queries/regions';
import { projectClick, formatPosition, type ClickTarget } from '../queries/examination';
import { findRowLabels } from '../views/data-view';
import { withFit, type QueryContext } from '../queries/query';
import { isOffsetMapped, listUnmappedPredictors } from '../pipeline/map-targets';
import type { Analysis } from '../pipeline/fit';
import { pickTargets } from '../validation/forecast';
import { repeatOverSteps, countShownSteps } from './shown-step';
import { getSites } from './sites';

export type SeriesSubject = ClickTarget | { region: Region };

/** One value for each step. The band is a pointwise 95% interval. */
type SeriesBand = Record<'mean' | 'lower' | 'upper', Float64Array>;

/** The mean, minimum and maximum over the subject's locations, for each path and step (paths × steps). */
export type SamplePaths = Record<'mean' | 'min' | 'max', Matrix>;

interface PathDraws {
  /** The model can draw sample paths, whether or not they were requested. */
  hasPaths?: boolean;
  paths?: SamplePaths;
  /** The paths are joint within each step, but independent between steps. */
  areStepsIndependent?: boolean;
}

export interface TimeSeries extends SeriesBand, PathDraws {
  name: string;
  /** The mean of the subject's observations at each step; NaN where it has none. */
  observations: Float64Array;
  explanation?: Examination;
  notices: Notice[];
}

interface SeriesContext extends QueryContext {
  analysis: Analysis;
  steps: number;
  needsPaths: boolean;
}

const PATH_COUNT = 200;
const POINTS = { min: 12, max: 150, values: 4e6 };

function averageObservations({ response, steps }: ModelData, rows: number[], count: number): Float64Array {
  const [totals, counts] = [new Float64Array(count), new Float64Array(count)];
  for (const row of rows.filter((index) => !Number.isNaN(response.values[index]))) {
    totals[steps![row]] += response.values[row];
    counts[steps![row]]++;
  }
  return totals.map((total, step) => total / counts[step]);
}

function summarisePaths(draws: Matrix, steps: number): SamplePaths {
  const locationCount = draws.columns / steps;
  const [mean, min, max] = [0, 1, 2].map(() => zeros(draws.rows, steps));
  for (let entry = 0; entry < draws.rows * steps; entry++) {
    const values = draws.data.subarray(entry * locationCount, (entry + 1) * locationCount);
    mean.data[entry] = computeMean(values);
    [min.data[entry], max.data[entry]] = range(values);
  }
  return { mean, min, max };
}

async function drawPaths(
  { analysis, steps, needsPaths }: SeriesContext,
  joint: JointPrediction,
): Promise<PathDraws> {
  const { draw } = joint.engine;
  const areStepsIndependent = analysis.model.capabilities.independentStepDraws;
  if (!draw || !needsPaths) return { hasPaths: draw !== undefined };
  return {
    hasPaths: true,
    areStepsIndependent,
    paths: summarisePaths(await drawSurfaces(joint, PATH_COUNT), steps),
  };
}

function computePointBand({
  distribution,
  mean,
  sd,
}: Pick<JointPrediction, 'distribution' | 'mean' | 'sd'>): SeriesBand {
  const [lower, upper] = [-NORMAL_95, NORMAL_95].map((score) =>
    mean.map((value, step) => createSurfaceDistribution(distribution, value, sd[step]).fromZScore(score)),
  );
  return { mean, lower, upper };
}

async function predictAtPoint(
  seriesContext: SeriesContext,
  position: Points,
): Promise<SeriesBand & PathDraws> {
  const joint = await predictJointly(
    seriesContext,
    seriesContext.analysis,
    repeatOverSteps(position, seriesContext.steps),
  );
  return { ...computePointBand(joint), ...(await drawPaths(seriesContext, joint)) };
}

/** Where the predictors are known only in the rows, so is the series. */
async function predictAtRows(
  { session, listener, analysis, steps }: SeriesContext,
  rows: number[],
): Promise<SeriesBand> {
  const targets = pickTargets(analysis.prepared.data, rows);
  const { fields, distribution = 'normal' } = await session.predict(analysis, targets, listener);
  const [mean, sd] = ['mean', 'sd'].map((name) => scatter(findValues(fields, name)!, targets.steps!, steps));
  return computePointBand({ distribution, mean, sd });
}

async function computeSiteSeries(seriesContext: SeriesContext, row: number): Promise<TimeSeries> {
  const { georeferenced, prepared, model, recipe, state } = seriesContext.analysis;
  const [{ data }, { siteOf }] = [prepared, getSites(georeferenced)];
  const rows = findIndicesWhere(data.x.length, (i) => siteOf[data.sourceRows[i]] === siteOf[row]);
  if (rows.length === 0)
    return computePointSeries(seriesContext, [georeferenced.world.x[row], georeferenced.world.y[row]]);
  const isMapped =
    listUnmappedPredictors(georeferenced, prepared).length === 0 &&
    (!data.offset || isOffsetMapped(georeferenced, prepared));
  const context = seriesContext.session.createContext(recipe, cpuBackend, seriesContext.listener);
  return {
    ...(await (isMapped
      ? predictAtPoint(seriesContext, pickPoints(data, [rows[0]]))
      : predictAtRows(seriesContext, rows))),
    name: String(
      findRowLabels(georeferenced.dataset.table)?.[row] ??
        `The site of row ${getRowNumber(georeferenced.dataset.table, row)}`,
    ),
    observations: averageObservations(data, rows, seriesContext.steps),
    explanation: await (
      await model.load()
    ).examine?.(
      state,
      { target: pickTargets(data, [rows[0]]), row: rows[0], stepCount: seriesContext.steps },
      context,
    ),
    notices: [],
  };
}

async function computePointSeries(seriesContext: SeriesContext, position: Position): Promise<TimeSeries> {
  const { analysis, steps } = seriesContext;
  checkMapped(analysis);
  return {
    ...(await predictAtPoint(seriesContext, await projectClick(seriesContext, analysis, position))),
    name: formatPosition(position),
    observations: createNaNArray(steps),
    notices: [],
  };
}

/** Errors at nearby locations are correlated, so the band of a region's mean comes from the sample paths. */
function computePathBand(paths: SamplePaths | undefined, steps: number): Omit<SeriesBand, 'mean'> {
  if (!paths) return { lower: createNaNArray(steps), upper: createNaNArray(steps) };
  const bands = getRowViews(transposeMatrix(paths.mean)).map(summariseDraws);
  return {
    lower: Float64Array.from(bands, ({ lower }) => lower),
    upper: Float64Array.from(bands, ({ upper }) => upper),
  };
}

async function computeRegionSeries(seriesContext: SeriesContext, region: Region): Promise<TimeSeries> {
  const { analysis, session, steps } = seriesContext;
  const [{ georeferenced }, { data }] = [analysis, analysis.prepared];
  await checkJoint(analysis);
  const domain = await session.getDomain(analysis);
  const pointCount = clamp(Math.floor(POINTS.values / PATH_COUNT / steps), POINTS.min, POINTS.max);
  const polygons = projectRegionToFrame(region, georeferenced.frame);
  const discretisation = discretiseArea({ polygons }, addOutlineBounds(domain), domain.bounds, pointCount);
  if (!discretisation)
    throw new InputError(`The region ${quote(region.name)} lies outside the surface. Move it.`);
  const joint = await predictJointly(seriesContext, analysis, repeatOverSteps(discretisation.points, steps));
  const drawn = await drawPaths(seriesContext, joint);
  const means = { rows: steps, columns: joint.mean.length / steps, data: joint.mean };
  const isInside = maskPointsInRegion(
    region,
    georeferenced.frame,
    pickPoints(georeferenced.world, data.sourceRows),
  );
  const part =
    discretisation.covered < 0.99
      ? `, over the ${formatPercentage(discretisation.covered, 2)} of it that is mapped`
      : '';
  return {
    ...drawn,
    ...computePathBand(drawn.paths, steps),
    name: region.name,
    mean: Float64Array.from(getRowViews(means), computeMean),
    observations: averageObservations(
      data,
      findIndicesWhere(data.x.length, (row) => isInside[row] === 1),
      steps,
    ),
    notices: [createInfoNotice(`The region is evaluated at ${formatCount(means.columns, 'point')}${part}.`)],
  };
}

/** Sample paths can take seconds, so the page first requests the series without them. */
export function computeSeries(
  query: QueryContext,
  subject: SeriesSubject,
  needsPaths = true,
): Promise<TimeSeries> {
  return withFit(query, (analysis) => {
    const { timeline } = analysis.prepared.data;
    if (!timeline) throw new InputError('This fit has no time column. Choose one in the Model tab.');
    const steps = countShownSteps(timeline, analysis.recipe, analysis.model);
    const seriesContext = { ...query, analysis, steps, needsPaths };
    if (needsPaths) query.listener.onProgress?.({ label: 'Drawing sample paths' });
    if ('row' in subject) return computeSiteSeries(seriesContext, subject.row);
    return 'location' in subject
      ? computePointSeries(seriesContext, subject.location)
      : computeRegionSeries(seriesContext, subject.region);
  });
}
