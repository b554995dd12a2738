// The recipe's regions as features, with the surface's mean over each.
import { InputError, isError } from '../../base/errors';
import { createInfoNotice, type Notice } from '../../base/notice';
import { createTableFromRecords, type Column } from '../../data/table';
import { WGS84 } from '../../geo/crs';
import type { Geometry } from '../../geo/geometry';
import { transformPolygons, type Polygon } from '../../geo/polygon';
import { projectRegionToFrame, type Region } from '../../geo/region';
import { computeRegionMeans } from '../queries/regions';
import { createTimeColumns } from './outputs';
import type { GeoreferencedData } from '../pipeline/georeference';
import type { Features, Geometries, GeometrySource } from './features';
import { describeAnalysis, type ExportJob } from './job';

/** Empty, with a notice, from a model that cannot average its surface. */
export async function createRegionColumns({ query, analysis }: ExportJob): Promise<[Column[], Notice[]]> {
  try {
    const { estimates, areaUnit, step, notices } = await computeRegionMeans(query, 'regions');
    const area = areaUnit === 'km²' ? 'area_km2' : 'area';
    const { columns } = createTableFromRecords(
      estimates.map(({ mean, sd, lower, upper, covered, ...estimate }) => {
        return { mean, sd, lower95: lower, upper95: upper, [area]: estimate.area, share_covered: covered };
      }),
    );
    const { timeline } = analysis.prepared.data;
    const times = timeline ? createTimeColumns(timeline, new Float64Array(estimates.length).fill(step!)) : [];
    return [
      [...times.map((column, i) => (i === 0 ? { ...column, name: 'time' } : column)), ...columns],
      notices,
    ];
  } catch (error) {
    if (!isError(error, InputError)) throw error;
    return [[], [createInfoNotice(`The regions have no means. ${error.message}`)]];
  }
}

const toGeometry = (coordinates: Polygon[]): Geometry => ({ type: 'MultiPolygon', coordinates });

/** An edge that is straight on the map bends in a projection, so there a long one gets more corners. */
function createRegionGeometries({ frame, location }: GeoreferencedData, regions: Region[]): GeometrySource {
  const getWorldGeometries = (): Geometries => regions.map(({ polygons }) => toGeometry(polygons));
  const asStored = {
    crs: frame.isPlanar ? location.crs : WGS84,
    isPlanar: frame.isPlanar,
    getWorldGeometries,
  };
  if (location.crs.kind !== 'projected') return { ...asStored, getNativeGeometries: getWorldGeometries };
  try {
    const nativePolygons = regions.map((region) =>
      transformPolygons(projectRegionToFrame(region, frame), frame.toSource),
    );
    return { ...asStored, crs: location.crs, getNativeGeometries: () => nativePolygons.map(toGeometry) };
  } catch (error) {
    // A region may reach where the data's projection fails.
    if (!isError(error, InputError)) throw error;
    return { ...asStored, getNativeGeometries: getWorldGeometries };
  }
}

export async function createFeatures(job: ExportJob): Promise<Features> {
  const { recipe, georeferenced } = job.analysis;
  const { regions } = recipe;
  if (regions.length === 0) throw new InputError('There are no regions. Draw one, or load some.');
  const [estimateColumns, notices] = await createRegionColumns(job);
  const { rows, columns } = createTableFromRecords(regions.map(({ name, role }) => ({ name, role })));
  return {
    name: 'regions',
    description: describeAnalysis(job.analysis),
    table: { rows, columns: [...columns, ...estimateColumns] },
    fixedNames: [],
    ...createRegionGeometries(georeferenced, regions),
    notices,
  };
}
