// Adds the surface that a drawer tab has on show to the fit's own, for export.
import { createInfoNotice, type Notice } from '../../base/notice';
import { findUnusedName } from '../../data/table';
import { computeCellCentres, type Grid } from '../../geo/grid';
import type { Prediction } from '../../models/contract';
import type { Field } from '../../models/result';
import { computeExceedanceField } from '../queries/exceedance';
import { getFullSurface } from '../views/outcome';
import type { Surface } from '../pipeline/surface';
import type { ExportJob } from './job';

function appendField<Output extends Prediction>(prediction: Output, field: Field): Output {
  const name = findUnusedName(field.name, new Set(prediction.fields.map((other) => other.name)));
  return { ...prediction, fields: [...prediction.fields, { ...field, name }] };
}

/** Appends the exceedance probability if that is on show. `prediction` may be for any cells and time steps. */
export function addExceedance<Output extends Prediction>(
  { analysis, drawerSurface }: ExportJob,
  prediction: Output,
): Output {
  if (!drawerSurface || !('threshold' in drawerSurface)) return prediction;
  return appendField(prediction, computeExceedanceField(analysis, prediction, drawerSurface.threshold));
}

/** Nearest-neighbour resampling: each target cell takes the value of the source cell that contains its centre. */
function resample(
  values: Float64Array,
  source: { grid: Grid; cells: Int32Array },
  target: Surface,
): Float64Array {
  const { west, north, cellSize, columns, rows } = source.grid;
  const valuesByCell = new Map(Array.from(source.cells, (cell, index) => [cell, values[index]]));
  const { x, y } = computeCellCentres(target.grid, target.cells);
  return x.map((_, index) => {
    const [column, row] = [x[index] - west, north - y[index]].map((offset) => Math.floor(offset / cellSize));
    const isInside = column >= 0 && column < columns && row >= 0 && row < rows;
    return isInside ? (valuesByCell.get(row * columns + column) ?? NaN) : NaN;
  });
}

/** The fit's surface at the step on show, with the drawer tab's as a last field. */
export async function getExportedSurface(job: ExportJob): Promise<Surface> {
  const surface = addExceedance(job, await getFullSurface(job.query, job.analysis));
  const { drawerSurface } = job;
  if (!drawerSurface || !('field' in drawerSurface)) return surface;
  const { field, grid } = drawerSurface;
  const extended = appendField(surface, { ...field, values: resample(field.values, drawerSurface, surface) });
  if (grid.cellSize === surface.grid.cellSize) return extended;
  const notice = createInfoNotice(
    `${field.label} was computed on another grid. Each cell of the file has the value of the cell that contains its centre.`,
  );
  return { ...extended, notices: [...extended.notices, notice] };
}

/** For an export of every time step, which cannot hold a surface that exists at one step only. */
export function listEveryStepNotices({ drawerSurface }: ExportJob): Notice[] {
  if (!drawerSurface || !('field' in drawerSurface)) return [];
  return [
    createInfoNotice(
      `${drawerSurface.field.label} is known only at the step on show, so this file lacks it. The GeoTIFF has it.`,
    ),
  ];
}
