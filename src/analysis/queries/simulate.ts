// Conditional simulation: draws of the whole surface, given the data.
import { computeCellCentres, createGridWithCellCount } from '../../geo/grid';
import { formatLength } from '../../base/format';
import { createQuantity } from '../../models/quantity';
import { getRowView, type Matrix } from '../../numeric/matrix';
import { quantile, sortFinite } from '../../numeric/statistics';
import { withFit, type QueryContext } from './query';
import { memoise } from '../pipeline/memo';
import type { Analysis } from '../pipeline/fit';
import type { Surface } from '../pipeline/surface';
import { getShownStep } from '../time/shown-step';
import { describeSurface, type SurfaceView } from '../views/views';
import { checkJoint, drawSurfaces, predictJointly } from './joint';

export interface Simulations extends Pick<Surface, 'domain' | 'grid' | 'cells' | 'step'> {
  isLog: boolean;
  /** simulations × cells */
  draws: Matrix;
}

export const SIMULATION_COUNT = 400;
/** Drawing from a covariance takes time in the cube of the cells. A model that draws for itself can have more. */
const MAX_CELLS = { fromCovariance: 3000, drawn: 20_000 };

export function getSimulations(query: QueryContext, analysis: Analysis): Promise<Simulations> {
  const step = getShownStep(analysis);
  return memoise(analysis.state as object, ['simulations', step], async () => {
    await checkJoint(analysis);
    query.listener.onProgress?.({ label: 'Simulating surfaces' });
    const domain = await query.session.getDomain(analysis);
    const { draw } = await analysis.model.load();
    const { maxDrawLocations = MAX_CELLS.drawn } = analysis.model.capabilities;
    const maxCells = draw ? maxDrawLocations : MAX_CELLS.fromCovariance;
    const { grid, cells } = createGridWithCellCount(domain.bounds, domain.outlines, maxCells);
    const joint = await predictJointly(query, analysis, computeCellCentres(grid, cells));
    const draws = await drawSurfaces(joint, SIMULATION_COUNT);
    return {
      domain,
      grid,
      step,
      cells: Int32Array.from(joint.indices, (i) => cells[i]),
      isLog: joint.distribution === 'lognormal',
      draws,
    };
  });
}

/** One simulation, with the quantiles of several, so that all can share a colour scale. */
export function getSimulation(
  query: QueryContext,
  index: number,
): Promise<{ surface: SurfaceView; typical: Float64Array; count: number }> {
  return withFit(query, async (analysis) => {
    const { draws, isLog, ...layout } = await getSimulations(query, analysis);
    const { response, unit } = analysis.prepared.data;
    const field = {
      name: 'simulation',
      label: `Simulation ${index + 1} of ${response.name}`,
      description: `A conditional simulation: one surface that the data allow, without measurement noise, on cells of ${formatLength(Number(layout.grid.cellSize.toPrecision(2)), unit)}.`,
      kind: 'estimate' as const,
      quantity: createQuantity(response.name),
      logScale: isLog,
      values: getRowView(draws, index).slice(),
    };
    const sorted = sortFinite(draws.data.subarray(0, 5 * draws.columns));
    return {
      surface: describeSurface(analysis.georeferenced, { ...layout, fields: [field], notices: [] }, true),
      typical: Float64Array.from({ length: 499 }, (_, i) => quantile(sorted, (i + 1) / 500)),
      count: draws.rows,
    };
  });
}
