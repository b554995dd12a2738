// A raster's bands as columns: the value of the cell that each row lies in.
import { InputError } from '../../base/errors';
import { formatCount, quote } from '../../base/format';
import { createInfoNotice, createWarningNotice } from '../../base/notice';
import { finaliseNumberColumn } from '../../data/cells/number-column';
import type { RasterAxes } from '../../data/raster-axes';
import { countRasterCells, findRasterCells, hasAxes } from '../../data/raster';
import { readRaster } from '../../data/read';
import { listColumnEntries } from '../../data/read-options';
import { listTableRows } from '../../data/row-numbers';
import { addDatasetColumns } from '../../data/steps';
import { findUnusedName, type Dataset } from '../../data/table';
import { computePointBounds, getBoundsCentre, couldBeDegrees } from '../../geo/bounds';
import { findCrs } from '../../geo/crs-lookup';
import { createToWorldTransform, createCrsTransform, WGS84, type Crs } from '../../geo/crs';
import { wrapLongitudeNear } from '../../geo/globe';
import { transformPoints, type Transform } from '../../geo/polygon';
import { findIndicesWhere, type Points } from '../../numeric/matrix';
import { requireLocation } from './locate';
import type { Source } from '../recipe/recipe';

/** A raster that declares no system is in degrees if it can be, and else in the data's. */
async function resolveCrs(declared: string | undefined, axes: RasterAxes, dataCrs: Crs): Promise<Crs> {
  if (dataCrs.kind === 'planar') return dataCrs;
  if (declared !== undefined) return findCrs(declared);
  return couldBeDegrees(computePointBounds(axes)) ? WGS84 : dataCrs;
}

function createWorldToRaster(crs: Crs, axes: RasterAxes): Transform {
  if (crs.kind === 'planar') return (x, y) => [x, y];
  const transform = createCrsTransform(WGS84.definition, crs.definition);
  const [middle] = getBoundsCentre(computePointBounds(axes));
  return (longitude, latitude) => {
    const [x, y] = transform(wrapLongitudeNear(longitude, 0), latitude);
    return [crs.kind === 'geographic' ? wrapLongitudeNear(x, middle) : x, y];
  };
}

export async function sampleRaster(
  dataset: Dataset,
  source: Source,
  other: Source,
  blob: Blob,
): Promise<Dataset> {
  const name = quote(other.file);
  const raster = await readRaster(other.file, blob, other);
  const { centres: axes, bands } = raster;
  if (!hasAxes(axes)) throw new InputError(`${name} is a rotated grid. Warp it to a north-up grid first.`);
  const steps = bands[0].values.length / countRasterCells(raster);
  if (steps > 1)
    throw new InputError(
      `${name} has ${steps} times or levels, and a predictor needs one. Save just that one.`,
    );

  const location = await requireLocation(dataset, source);
  const crs = await resolveCrs(other.crs ?? raster.crs, axes, location.crs);
  const toRaster = createWorldToRaster(crs, axes);
  // Going round by longitude and latitude could move a row that lies on a cell's edge into the next cell.
  const isSame = crs.id === location.crs.id && crs.kind !== 'geographic';
  const cells = findRasterCells(
    axes,
    isSame
      ? location.points
      : transformPoints(transformPoints(location.points, createToWorldTransform(location.crs)), toRaster),
  );
  if (cells.every((cell) => cell < 0))
    throw new InputError(
      `No row lies within ${name}. Check that it covers the data, and its coordinate system.`,
    );

  const job = { name: other.file, reading: other, notices: [...raster.notices], guesses: [] };
  const usedNames = new Set(dataset.table.columns.map((column) => column.name));
  const rasterSamplers = new Map(dataset.rasterSamplers);
  const columns = bands.map((band) => {
    const column = findUnusedName(band.name, usedNames);
    usedNames.add(column);
    const codes = listColumnEntries(other.missing, column).map(Number);
    const readCells = (cellIndices: Int32Array): Float64Array =>
      Float64Array.from(cellIndices, (cell) =>
        cell < 0 || codes.includes(band.values[cell]) ? NaN : band.values[cell],
      );
    rasterSamplers.set(column, (world: Points) =>
      readCells(findRasterCells(axes, transformPoints(world, toRaster))),
    );
    const values = readCells(cells);
    const absent = findIndicesWhere(
      values.length,
      (row) => Number.isNaN(values[row]) && !Number.isNaN(location.points.x[row]),
    );
    job.notices.push(
      absent.length > 0
        ? createWarningNotice(
            `${quote(column)} is missing for ${formatCount(absent.length, 'row')} outside ${name} or on its nodata: ${listTableRows(dataset.table, absent)}.`,
          )
        : createInfoNotice(`${quote(column)} holds the value of ${name} at each row.`),
    );
    return finaliseNumberColumn(column, values, job);
  });
  return { ...addDatasetColumns(dataset, columns, job.notices), rasterSamplers };
}
