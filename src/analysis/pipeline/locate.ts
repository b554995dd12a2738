// Works out which numbers in a file say where its rows are, and in what coordinate system.
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import { formatFix, createWarningNotice, type Notice } from '../../base/notice';
import { guessCoordinatePairs, type CoordinatePair } from '../../data/guess-coordinates';
import { getNumberColumn, type Dataset, type Shape } from '../../data/table';
import { computePointBounds, couldBeDegrees } from '../../geo/bounds';
import { findCrs } from '../../geo/crs-lookup';
import type { Crs } from '../../geo/crs';
import { LONGITUDE_LATITUDE } from '../../geo/crs-ids';
import { wrapLongitudeNear, unwrapPolygon } from '../../geo/globe';
import { computePolygonBounds, findInteriorPoint, type Position } from '../../geo/polygon';
import type { Points } from '../../numeric/matrix';
import { clearPoints, describeInvalidRows, findInvalidDegrees } from './invalid-coordinates';
import type { Location } from './location';
import { checkCoordinates } from './coordinate-checks';
import type { Source } from '../recipe/recipe';

/** A join may give thousands of rows one shape. */
const interiorPoints = new WeakMap<Shape, Position>();

function getInteriorPoint(shape: Shape & { type: 'MultiPolygon' }, mayBeDegrees: boolean): Position {
  const [west, , east] = computePolygonBounds(shape.coordinates);
  if (mayBeDegrees && east - west > 180) {
    const [x, y] = findInteriorPoint(
      shape.coordinates.map((polygon) => unwrapPolygon(polygon, shape.coordinates[0][0][0][0])),
    );
    return [wrapLongitudeNear(x, 0), y];
  }
  if (!interiorPoints.has(shape)) interiorPoints.set(shape, findInteriorPoint(shape.coordinates));
  return interiorPoints.get(shape)!;
}

export function getShapePoints(shapes: (Shape | null)[], isPlanar = false): Points {
  const polygons = [...new Set(shapes)].flatMap((shape) =>
    shape?.type === 'MultiPolygon' ? shape.coordinates : [],
  );
  const mayBeDegrees = !isPlanar && couldBeDegrees(computePolygonBounds(polygons));
  const locations = shapes.map((shape): Position => {
    if (!shape) return [NaN, NaN];
    return shape.type === 'Point' ? shape.coordinates : getInteriorPoint(shape, mayBeDegrees);
  });
  return { x: Float64Array.from(locations, ([x]) => x), y: Float64Array.from(locations, ([, y]) => y) };
}

/** With several pairs to choose from, takes the one that suits the coordinate system given. */
function selectCoordinatePair(pairs: CoordinatePair[], crs: Crs | null): CoordinatePair | undefined {
  if (!crs) return pairs[0];
  return (
    pairs.find((pair) => (crs.kind === 'geographic' ? pair.fitsDegrees : !pair.namedAsDegrees)) ?? pairs[0]
  );
}

function chooseColumns(dataset: Dataset, { x, y }: Source, crs: Crs | null): Location['columns'] {
  if (x !== undefined && y !== undefined) {
    if (x === y)
      throw new InputError(`Both coordinates are the column ${quote(x)}. Choose two different columns.`);
    return { x, y };
  }
  if (x !== undefined || y !== undefined)
    throw new InputError('Only one coordinate column is named. Name both x and y.');
  if (dataset.shapes?.some(Boolean)) return null;
  if (dataset.coordinates) return dataset.coordinates;
  const pair = selectCoordinatePair(guessCoordinatePairs(dataset.table), crs);
  return pair ? { x: pair.x, y: pair.y } : null;
}

function getColumnPoints({ table }: Dataset, columns: { x: string; y: string }): Points {
  const [x, y] = [getNumberColumn(table, columns.x).values, getNumberColumn(table, columns.y).values];
  return {
    x: x.map((value, i) => (Number.isNaN(y[i]) ? NaN : value)),
    y: y.map((value, i) => (Number.isNaN(x[i]) ? NaN : value)),
  };
}

async function findLocation(dataset: Dataset, source: Source): Promise<Location | null> {
  const given = source.crs === undefined ? null : await findCrs(source.crs);
  const named = chooseColumns(dataset, source, given);
  if (!named && !dataset.shapes?.some(Boolean)) return null;
  const asGiven = named
    ? getColumnPoints(dataset, named)
    : getShapePoints(dataset.shapes!, given?.kind === 'planar');
  const columns = named && source.swap ? { x: named.y, y: named.x } : named;
  const oriented = source.swap ? { x: asGiven.y, y: asGiven.x } : asGiven;
  const isDeclared =
    !columns ||
    [columns.x, columns.y].every((name) => Object.values(dataset.coordinates ?? {}).includes(name));
  // A declared system is that of the geometry; columns beside it may be in any other.
  const knownCrs = given ?? (isDeclared && dataset.crs ? await findCrs(dataset.crs) : null);
  const isNamed = (pair: CoordinatePair): boolean =>
    pair.namedAsDegrees && [pair.x, pair.y].includes(columns?.x ?? '');
  const impliesDegrees = !columns || guessCoordinatePairs(dataset.table).some(isNamed);
  const isDegrees = knownCrs ? knownCrs.kind === 'geographic' : impliesDegrees;
  const hasPolygons = !columns && dataset.shapes!.some((shape) => shape?.type === 'MultiPolygon');
  const invalidRows = isDegrees && !hasPolygons && !dataset.axes ? findInvalidDegrees(oriented) : [];
  const invalid =
    invalidRows.length > 0
      ? { rows: invalidRows, notice: describeInvalidRows(invalidRows, oriented, dataset.table) }
      : undefined;
  const points = invalid ? clearPoints(oriented, invalidRows) : oriented;
  const bounds = computePointBounds(points);
  if (!(bounds[0] <= bounds[2]))
    throw new InputError('No row has coordinates. Choose other coordinate columns.');

  const origin = isDeclared
    ? `The locations come from the file’s ${columns ? 'coordinates' : 'geometry'}.`
    : source.x === undefined
      ? 'The columns were chosen by their names.'
      : '';
  const createLocation = (crs: Crs | null, reason: string, ...notices: Notice[]): Location => {
    const [isDoubtful, isSwapped] = [notices.length > 0, !columns && Boolean(source.swap)];
    return {
      columns,
      points,
      invalid,
      bounds,
      crs,
      evidence: `${origin} ${reason}`.trim(),
      isGuessed: isDoubtful,
      isSwapped,
      notices,
    };
  };
  if (knownCrs) return createLocation(knownCrs, given ? '' : 'The file declares its coordinate system.');
  if (!couldBeDegrees(bounds)) return createLocation(null, 'The values are too large to be degrees.');

  const degrees = await findCrs(LONGITUDE_LATITUDE);
  if (!columns || impliesDegrees) return createLocation(degrees, 'The values are degrees.');
  const guessWarning = createWarningNotice(
    `${quote(columns.x)} and ${quote(columns.y)} were taken as longitude and latitude, because their values fit. ` +
      'If they are not, set the coordinate system, or use a bare plane ("planar").',
  );
  return createLocation(degrees, 'The values could be degrees.', guessWarning);
}

/** Null when the file has neither geometry nor columns that look like coordinates. */
export async function locate(dataset: Dataset, source: Source): Promise<Location | null> {
  const location = await findLocation(dataset, source);
  if (!location || dataset.axes) return location;
  return {
    ...location,
    notices: [
      ...location.notices,
      ...(await checkCoordinates(location, Boolean(source.swap), dataset.table)),
    ],
  };
}

/**
 * For callers that cannot prompt the user: the location with its system. Throws an InputError that says what is
 * missing.
 */
export async function requireLocation(dataset: Dataset, source: Source): Promise<Location & { crs: Crs }> {
  const location = await locate(dataset, source);
  if (!location) {
    throw new InputError(
      `No coordinate columns were recognised in ${quote(source.file)}.`,
      'Name them with --x and --y.',
    );
  }
  if (location.crs) return { ...location, crs: location.crs };
  const cause = `The coordinates in ${quote(source.file)} are not degrees, and it does not say what they are.`;
  throw new InputError(
    [cause, ...location.notices.map(({ message }) => message)].join(' '),
    [
      'Give --crs EPSG:N, or --crs planar to take them as they are, on a bare plane.',
      ...location.notices.flatMap(({ fixes = [] }) => fixes.map(formatFix)),
    ].join(' '),
  );
}
