// Projects a located file to world coordinates, and to the planar frame in which distances are measured.
import { InputError } from '../../base/errors';
import { formatCount, formatNumber } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { getRowNumber, listTableRows, type RowMapping } from '../../data/row-numbers';
import type { Dataset, Shape } from '../../data/table';
import { computePointBounds, getBoundsCentre, couldBeDegrees } from '../../geo/bounds';
import { findCrs } from '../../geo/crs-lookup';
import { isInArea, createToWorldTransform, type Crs } from '../../geo/crs';
import { LONGITUDE_LATITUDE } from '../../geo/crs-ids';
import { chooseFrame, type Frame } from '../../geo/frame';
import { unwrapPolygon } from '../../geo/globe';
import {
  computePolygonBounds,
  transformPoints,
  transformPolygons,
  type Polygon,
  type Transform,
} from '../../geo/polygon';
import { findIndicesWhere, type Points } from '../../numeric/matrix';
import {
  clearPoints,
  describeInvalidRows,
  isSmallMinority,
  MAX_LATITUDE,
  MAX_LONGITUDE,
} from './invalid-coordinates';
import type { Location } from './location';
import { getShapePoints } from './locate';

export interface GeoreferencedData {
  dataset: Dataset;
  location: Location & { crs: Crs };
  frame: Frame;
  /** Each row in frame and in world coordinates; NaN for a row with no location. `points` is computed on first use. */
  readonly points: Points;
  world: Points;
  /** The file's geometry in world coordinates, if it has any that can be placed. */
  shapes?: (Shape | null)[];
  notices: Notice[];
}

/** Degrees by which data may lie outside a system's area of use without a warning. */
const AREA_MARGIN = 5;
const DATUM_SHIFT_NOTICE_METRES = 1;

export function checkDegrees({ crs, points }: Location & { crs: Crs }, mapping: RowMapping): void {
  if (crs.kind !== 'geographic') return;
  const { x, y } = points;
  const [row] = findIndicesWhere(
    x.length,
    (i) => !Number.isNaN(x[i]) && !(Math.abs(x[i]) <= MAX_LONGITUDE && Math.abs(y[i]) <= MAX_LATITUDE),
  );
  if (row === undefined) return;
  throw new InputError(
    `${crs.name} is in degrees, but row ${getRowNumber(mapping, row)} lies at (${formatNumber(x[row])}; ${formatNumber(y[row])}). ` +
      'Check that x is longitude and y is latitude, and swap them if not, or choose a projected coordinate system.',
  );
}

/** The system of the file's geometry, which need not be that of coordinate columns. Undefined if it cannot be placed. */
export async function findGeometryCrs(
  dataset: Dataset,
  { columns, crs }: Location & { crs: Crs },
): Promise<Crs | undefined> {
  if (!columns) return crs;
  const isDegrees = couldBeDegrees(computePointBounds(getShapePoints(dataset.shapes!)));
  if (crs.kind === 'planar') return isDegrees ? undefined : crs;
  return findCrs(dataset.crs ?? (isDegrees ? LONGITUDE_LATITUDE : crs.id));
}

async function createGeometryTransform(
  dataset: Dataset,
  location: Location & { crs: Crs },
): Promise<Transform | undefined> {
  const crs = await findGeometryCrs(dataset, location);
  const transform = crs && createToWorldTransform(crs);
  return transform && location.isSwapped ? (x, y) => transform(y, x) : transform;
}

async function projectShapes(
  dataset: Dataset,
  location: Location & { crs: Crs },
  frame: Frame,
): Promise<GeoreferencedData['shapes']> {
  // Points named by columns replace the file's own.
  if (!dataset.shapes?.some((shape) => shape?.type === 'MultiPolygon')) return undefined;
  const transform = await createGeometryTransform(dataset, location);
  if (!transform) return undefined;
  const unwrapNearData = (polygon: Polygon): Polygon => {
    const [middle] = getBoundsCentre(computePolygonBounds([unwrapPolygon(polygon)]));
    return unwrapPolygon(polygon, frame.nearData(middle, 0)[0]);
  };
  const projected = new Map<Shape | null, Shape>();
  for (const shape of new Set(dataset.shapes)) {
    if (shape?.type !== 'MultiPolygon') continue;
    const polygons = transformPolygons(shape.coordinates, transform);
    projected.set(shape, {
      type: 'MultiPolygon',
      coordinates: frame.isPlanar ? polygons : polygons.map(unwrapNearData),
    });
  }
  return dataset.shapes.map((shape) => projected.get(shape) ?? null);
}

function listCrsNotices(crs: Crs, world: Points): Notice[] {
  const notices: Notice[] = [];
  if (crs.kind !== 'planar' && !isInArea(crs, getBoundsCentre(computePointBounds(world)), AREA_MARGIN)) {
    notices.push(
      createWarningNotice(
        `The data land outside the area that ${crs.name} is meant for. Check the coordinate system.`,
      ),
    );
  }
  if (crs.accuracy === null) {
    notices.push(
      createWarningNotice(
        `No datum shift is known for ${crs.name}, so locations may be drawn some hundred metres off.`,
      ),
    );
  } else if (crs.accuracy > DATUM_SHIFT_NOTICE_METRES) {
    notices.push(
      createInfoNotice(
        `${crs.name} is put on the map by a datum shift that is good to about ${crs.accuracy} m.`,
      ),
    );
  }
  return notices;
}

/** Warnings that name the rows left out because their coordinates are impossible, or missing from `points`. */
export function describeUnlocatedRows({ invalid }: Location, points: Points, mapping: RowMapping): Notice[] {
  const invalidRows = new Set(invalid?.rows);
  const absent = findIndicesWhere(points.x.length, (i) => Number.isNaN(points.x[i]) && !invalidRows.has(i));
  const notices = invalid ? [invalid.notice] : [];
  if (absent.length > 0)
    notices.push(
      createWarningNotice(
        `Left out ${formatCount(absent.length, 'row')} with no coordinates: ${listTableRows(mapping, absent)}.`,
      ),
    );
  return notices;
}

export async function georeference(
  dataset: Dataset,
  location: Location & { crs: Crs },
): Promise<GeoreferencedData> {
  const { table } = dataset;
  checkDegrees(location, table);
  const { crs } = location;
  const initialRowCount =
    dataset.batchIndices && dataset.batchIndices.lastIndexOf(dataset.batchIndices[0]) + 1;
  const { frame, world, notices: frameNotices } = chooseFrame(crs, location.points, initialRowCount);
  const unprojectable = findIndicesWhere(
    table.rows,
    (i) => !Number.isNaN(location.points.x[i]) && Number.isNaN(world.x[i]),
  );
  if (unprojectable.length > 0) {
    if (location.columns && !location.invalid && isSmallMinority(unprojectable, location.points)) {
      const points = clearPoints(location.points, unprojectable);
      const invalid = {
        rows: unprojectable,
        notice: describeInvalidRows(unprojectable, location.points, table),
      };
      return georeference(dataset, { ...location, points, bounds: computePointBounds(points), invalid });
    }
    throw new InputError(
      `${crs.name} cannot place ${listTableRows(table, unprojectable)} on the Earth. Check the coordinate system and those rows.`,
    );
  }

  const notices = [
    ...location.notices,
    ...listCrsNotices(crs, world),
    ...frameNotices,
    ...describeUnlocatedRows(location, world, table),
  ];
  let points: Points | undefined;
  return {
    dataset,
    location,
    frame,
    get points() {
      return (points ??= transformPoints(location.points, frame.fromSource));
    },
    world,
    shapes: await projectShapes(dataset, location, frame),
    notices,
  };
}
