import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import { getCellValue, type Dataset } from '../../data/table';
import { couldBeDegrees } from '../../geo/bounds';
import { findCrs } from '../../geo/crs-lookup';
import { createToWorldTransform, WGS84, type Crs } from '../../geo/crs';
import { findCentralLongitude, unwrapPolygon } from '../../geo/globe';
import { computePolygonBounds, transformPolygons, type Polygon } from '../../geo/polygon';
import { checkRegion, REGION_ROLES, type Region } from '../../geo/region';
import type { Points } from '../../numeric/matrix';

/** Degrees from Greenwich beyond which the data's middle counts as beside the antimeridian. */
const PACIFIC = 135;

/** A file that declares no system is in degrees if it can be, and else in the data's. */
async function resolveCrs(name: string, dataset: Dataset, polygons: Polygon[], dataCrs: Crs): Promise<Crs> {
  const declared = dataset.crs === undefined ? undefined : await findCrs(dataset.crs);
  if (dataCrs.kind === 'planar') return dataCrs;
  if (declared) return declared;
  if (couldBeDegrees(computePolygonBounds(polygons))) return WGS84;
  if (dataCrs.kind === 'projected') return dataCrs;
  throw new InputError(
    `The coordinates in ${quote(name)} are not degrees. Save the region in longitude and latitude.`,
  );
}

/** One region for each feature, with its "name" and "role" properties if it has them. */
export async function readRegions(
  name: string,
  dataset: Dataset,
  dataCrs: Crs,
  dataWorld?: Points,
): Promise<Region[]> {
  const { shapes = [], table } = dataset;
  const stem = name.replace(/^.*[\\/]|\.[^.]*$/g, '');
  if (shapes.length === 0 || shapes.some((shape) => shape?.type === 'Point')) {
    throw new InputError(`${quote(name)} is not a region: it must hold only polygons.`);
  }
  const parts = shapes.map((shape) => (shape?.type === 'MultiPolygon' ? shape.coordinates : []));
  const transform = createToWorldTransform(await resolveCrs(name, dataset, parts.flat(), dataCrs));
  // From 170 to −170 is the short way beside data in the Pacific, and nearly the whole world elsewhere.
  const middle = dataWorld && dataCrs.kind !== 'planar' ? findCentralLongitude(dataWorld.x) : 0;
  const unwrapNearData = (polygon: Polygon): Polygon =>
    Math.abs(middle) > PACIFIC ? unwrapPolygon(polygon, middle) : polygon;
  const getProperty = (key: string, row: number): string | number | null => {
    const column = table.columns.find((candidate) => candidate.name.toLowerCase() === key);
    return column ? getCellValue(column, row) : null;
  };
  return parts.map((polygons, row) => {
    const region = {
      name: String(getProperty('name', row) ?? (parts.length > 1 ? `${stem} ${row + 1}` : stem)),
      role: REGION_ROLES.find((role) => role === getProperty('role', row)) ?? 'fit',
      planar: dataCrs.kind === 'planar',
      polygons: transformPolygons(polygons, transform).map(unwrapNearData),
    };
    checkRegion(region);
    return region;
  });
}
