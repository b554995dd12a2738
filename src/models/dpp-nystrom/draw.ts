// Runs a selection scheme, and shows its progress on the map.
import { pickPoints } from '../../numeric/matrix';
import type { Context } from '../contract';
import type { Overlay } from '../result';
import { createInterimField } from '../shared/gp/sampled';
import { fitSampleSurface, type MapRegression } from './map-regression';
import { predictMean } from './predict';
import { iterateSelections, type Selection, type SelectionPlan } from './schemes';

export interface Draw extends Selection {
  /** The trace of ln det K_I over the run. */
  path: { x: number[]; y: number[] };
}

const DRAW_STREAM = 1;
const PREVIEW_ROWS = 2000;
const PATH_POINTS = 400;
const PROPOSALS_PER_ROW = 10;
/** A proposal costs about k² operations and a fixed overhead. The automatic chain spends no more than this. */
const CHAIN_WORK = 2e10;
const OVERHEAD = 4e4;

export function getDefaultProposalCount(rowCount: number): number {
  return PROPOSALS_PER_ROW * rowCount;
}

export function chooseProposalCount(rowCount: number, count: number): number {
  return Math.min(
    getDefaultProposalCount(rowCount),
    1000 * Math.ceil(CHAIN_WORK / (count ** 2 + OVERHEAD) / 1000),
  );
}

export function createLandmarkOverlay({ problem, order }: MapRegression, landmarkRows: Int32Array): Overlay {
  const rows = landmarkRows.map((landmarkRow) => order[landmarkRow]);
  return { label: 'Landmarks', mark: 'dots', nodes: pickPoints(problem.data, rows) };
}

/** Shows the landmarks over the surface that they give from a sample of the rows. */
export function showLandmarks(
  regression: MapRegression,
  landmarkRows: Int32Array,
  canStop: boolean,
  context: Context,
): Promise<void> {
  return context.showInterim(async (locations) => {
    const surface = fitSampleSurface(regression, landmarkRows, PREVIEW_ROWS);
    const mean = await predictMean({ ...regression, surface }, locations, context);
    return {
      fields: [createInterimField(regression, mean)],
      overlays: [createLandmarkOverlay(regression, landmarkRows)],
      canStop,
    };
  });
}

export async function drawLandmarks(
  regression: MapRegression,
  plan: SelectionPlan,
  context: Context,
): Promise<Draw> {
  const path: Draw['path'] = { x: [], y: [] };
  let latest!: Selection;
  for (latest of iterateSelections(regression, plan, context.random(DRAW_STREAM))) {
    const { landmarkRows, completed, total, logDeterminant } = latest;
    if (completed >= (path.x.length * total) / PATH_POINTS) {
      path.x.push(completed);
      path.y.push(logDeterminant);
    }
    context.progress('Choosing the landmarks', total === 0 ? 1 : completed / total);
    await showLandmarks(regression, landmarkRows, true, context);
    if (context.isStopping()) break;
  }
  return { ...latest, path };
}
