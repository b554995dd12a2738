// The input's rows as features, with their results.
import { createFromWorldTransform, createToWorldTransform } from '../../geo/crs';
import { transformGeometry, type Geometry } from '../../geo/geometry';
import { listRowShapes } from './outputs';
import { findGeometryCrs, type GeoreferencedData } from '../pipeline/georeference';
import { createRowTable } from './feature-ids';
import type { Features, Geometries, GeometrySource } from './features';
import { describeAnalysis, type ExportJob } from './job';

/** The file's own geometry, unless columns have replaced its points or it cannot be placed. */
export async function createRowGeometries(georeferenced: GeoreferencedData): Promise<GeometrySource> {
  const { dataset, location, frame, shapes: areas } = georeferenced;
  const { columns, isSwapped, points } = location;
  const crs = areas ? (await findGeometryCrs(dataset, location))! : location.crs;
  const getInputGeometry = (row: number): Geometry | null => {
    const shape = dataset.shapes?.[row] ?? null;
    const geometry = (shape?.type === 'Point' && shape.sourceGeometry) || shape;
    return geometry && isSwapped ? transformGeometry(geometry, (x, y) => [y, x]) : geometry;
  };
  const [toCrs, toEarth] = [createFromWorldTransform(crs), createToWorldTransform(crs)];
  const getNativePoint = (row: number): Geometry | null => {
    const { x, y } = crs.id === location.crs.id ? points : georeferenced.world;
    if (Number.isNaN(x[row])) return null;
    return { type: 'Point', coordinates: x === points.x ? [x[row], y[row]] : toCrs(x[row], y[row]) };
  };
  const getWorldGeometries = (): Geometries =>
    listRowShapes(georeferenced).map((shape, row) => {
      const input = columns ? null : getInputGeometry(row);
      return input && input.type !== 'Point' && !areas?.[row] ? transformGeometry(input, toEarth) : shape;
    });
  const getNativeGeometries = (): Geometries =>
    Array.from(points.x, (_, row) =>
      !columns || areas?.[row] ? getInputGeometry(row) : getNativePoint(row),
    );
  return { crs, isPlanar: frame.isPlanar, getWorldGeometries, getNativeGeometries };
}

export async function createFeatures({ analysis }: ExportJob): Promise<Features> {
  return {
    name: 'rows',
    description: describeAnalysis(analysis),
    table: createRowTable(analysis),
    fixedNames: analysis.result.fields.map(({ name }) => name),
    ids: analysis.georeferenced.dataset.featureIds,
    ...(await createRowGeometries(analysis.georeferenced)),
    notices: [],
  };
}
