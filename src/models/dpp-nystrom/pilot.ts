// Short chains that find how many landmarks the covariance needs.
import type { Context } from '../contract';
import { listIndices } from '../shared/chunks';
import { showLandmarks } from './draw';
import type { MapRegression } from './map-regression';
import { computeTraceError, createLandmarkBasis } from './nystrom';
import { iterateSelections } from './schemes';

export interface Pilot {
  landmarkRows: Int32Array;
  /** t / (n τ²): the unexplained variance at the rows, as a fraction of the nugget. */
  traceRatio: number;
}

/** The unexplained variance adds to the nugget, so this ratio costs at most about 2.5% of the RMSE. */
const TARGET_TRACE_RATIO = 0.05;
const CANDIDATE_COUNTS = [20, 30, 45, 70, 100, 150, 220, 330, 500];
const PILOT_STREAM = 2;
const PROPOSALS_PER_LANDMARK = 8;
const PROBE_ROWS = 2000;

export async function runPilot(regression: MapRegression, count: number, context: Context): Promise<Pilot> {
  const { kernel, noise } = regression;
  const plan = { scheme: 'dpp' as const, count, proposals: PROPOSALS_PER_LANDMARK * count };
  context.progress(`Trying ${count} landmarks`);
  let landmarkRows!: Int32Array;
  for ({ landmarkRows } of iterateSelections(regression, plan, context.random(PILOT_STREAM)))
    await context.checkpoint();
  await showLandmarks(regression, landmarkRows, false, context);
  const probes = listIndices({ start: 0, end: Math.min(kernel.size, PROBE_ROWS) });
  return {
    landmarkRows,
    traceRatio:
      computeTraceError(kernel, createLandmarkBasis(kernel, landmarkRows), probes) / (probes.length * noise),
  };
}

/** Adds landmarks until the trace ratio is small, or the numerical rank is reached. */
export async function growPilot(regression: MapRegression, context: Context): Promise<Pilot> {
  const maxCount = regression.kernel.size - 1;
  let pilot!: Pilot;
  for (const count of CANDIDATE_COUNTS) {
    pilot = await runPilot(regression, Math.min(count, maxCount), context);
    if (pilot.traceRatio <= TARGET_TRACE_RATIO || pilot.landmarkRows.length < count || count === maxCount)
      break;
  }
  return pilot;
}
