import { parseShp } from 'shpjs';
import { InputError } from '../../base/errors';
import { formatCount, quote } from '../../base/format';
import { createInfoNotice, createWarningNotice } from '../../base/notice';
import { closeRing, nestRings, type Position } from '../../geo/polygon';
import { createDecoder } from '../code-pages';
import type { RawTable } from '../raw-table';
import { createDamagedFileError, type ReadJob } from '../read-options';
import { readDbf } from './dbf';
import { convertToShapes } from './shapes';

export type ShapefileParts = { shp: Uint8Array } & Partial<Record<'dbf' | 'prj' | 'cpg', Uint8Array>>;

const [LENGTH_OFFSET, TYPE_OFFSET, HEADER_BYTES] = [24, 32, 100];
/** The last digit of a shape type; the tens say whether there are heights or measures. */
const [LINES, POLYGONS] = [3, 5];

/**
 * shpjs drops a ring with the wrong winding order, so polygons are parsed as lines, which have the same layout, and
 * nested here.
 */
function readGeometries(shp: Uint8Array, job: ReadJob): unknown[] {
  const copy = new DataView(shp.slice().buffer);
  if (shp.length < HEADER_BYTES || 2 * copy.getInt32(LENGTH_OFFSET) > shp.length)
    throw createDamagedFileError(job, 'the .shp is shorter than its header says');
  const type = copy.getInt32(TYPE_OFFSET, true);
  if (type % 10 !== POLYGONS) return parseShp(copy.buffer);
  copy.setInt32(TYPE_OFFSET, LINES, true);
  return parseShp(copy.buffer).map((lines) => {
    if (!lines) return null;
    const rings = (lines.type === 'LineString' ? [lines.coordinates] : lines.coordinates) as Position[][];
    return { type: 'MultiPolygon', coordinates: nestRings(rings.map(closeRing)) };
  });
}

export async function readShapefile({ shp, dbf, prj, cpg }: ShapefileParts, job: ReadJob): Promise<RawTable> {
  const geometries = readGeometries(shp, job);
  if (geometries.length === 0)
    throw new InputError(`${quote(job.name)} is empty: it holds no features. Choose another file.`);
  const crs = (prj && createDecoder('utf-8')(prj).trim()) || undefined;
  if (!crs)
    job.notices.push(
      createInfoNotice('The shapefile has no .prj, so it does not declare its coordinate system.'),
    );
  if (!dbf) {
    job.notices.push(
      createWarningNotice(
        'The shapefile came without its .dbf, so it has no columns. Open all its files together.',
      ),
    );
    return { rows: geometries.length, columns: [], shapes: convertToShapes(geometries, job), crs };
  }
  const { rows, columns, recordIndices, recordCount } = await readDbf(dbf, job, cpg);
  if (recordCount !== geometries.length)
    throw createDamagedFileError(
      job,
      `it has ${formatCount(geometries.length, 'shape')} but ${formatCount(recordCount, 'record')}`,
    );
  if (rows < recordCount)
    job.notices.push(
      createInfoNotice(`Skipped ${formatCount(recordCount - rows, 'record')} marked as deleted.`),
    );
  return {
    rows,
    columns,
    shapes: convertToShapes(
      recordIndices.map((record) => geometries[record]),
      job,
    ),
    crs,
  };
}
