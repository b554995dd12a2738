// Each cluster as one feature, with its size and its means.
import { InputError } from '../../base/errors';
import { createTableFromRecords } from '../../data/table';
import { createFromWorldTransform } from '../../geo/crs';
import { dissolve } from '../../geo/dissolve';
import type { Geometry } from '../../geo/geometry';
import { unwrapPolygon } from '../../geo/globe';
import type { Position } from '../../geo/polygon';
import type { Variable } from '../../models/contract';
import { findClusterField } from '../../models/result';
import { pick } from '../../numeric/matrix';
import { mean, filterFinite } from '../../numeric/statistics';
import { listClusters } from '../pipeline/clusters';
import { appendResults } from './outputs';
import type { GeoreferencedData } from '../pipeline/georeference';
import type { Features, Geometries, GeometrySource } from './features';
import { describeAnalysis, type ExportJob } from './job';
import { createRowGeometries } from './rows';

/** The land that the areas cover between them or, unless all are areas, each distinct point. */
function mergeGeometries(members: Geometries, points: () => Position[], isDegrees: boolean): Geometry {
  if (!members.every((member) => member?.type === 'MultiPolygon')) {
    const distinct = new Map(points().map((point) => [point.join(), point]));
    return { type: 'MultiPoint', coordinates: [...distinct.values()] };
  }
  const polygons = [...new Set(members.map(({ coordinates }) => coordinates))].flat();
  const whole = isDegrees ? polygons.map((polygon) => unwrapPolygon(polygon)) : polygons;
  return { type: 'MultiPolygon', coordinates: dissolve(whole) };
}

async function createClusterGeometries(
  georeferenced: GeoreferencedData,
  clusters: number[][],
): Promise<GeometrySource> {
  const source = await createRowGeometries(georeferenced);
  const { crs, isPlanar } = source;
  const toCrs = createFromWorldTransform(crs);
  const getWorldPosition = (row: number): Position => [
    georeferenced.world.x[row],
    georeferenced.world.y[row],
  ];
  const mergeAll = (
    all: Geometries,
    isDegrees: boolean,
    getPosition: (row: number) => Position,
  ): Geometries =>
    clusters.map((rows) => {
      const points = (): Position[] =>
        rows.map((row) => (all[row]?.type === 'Point' ? all[row].coordinates : getPosition(row)));
      return mergeGeometries(
        rows.map((row) => all[row]),
        points,
        isDegrees,
      );
    });
  return {
    ...source,
    getWorldGeometries: () => mergeAll(source.getWorldGeometries(), !isPlanar, getWorldPosition),
    getNativeGeometries: () =>
      mergeAll(source.getNativeGeometries(), crs.kind === 'geographic', (row) =>
        toCrs(...getWorldPosition(row)),
      ),
  };
}

export async function createFeatures({ analysis }: ExportJob): Promise<Features> {
  const { model, georeferenced, prepared, result } = analysis;
  const { response, predictors, sourceRows } = prepared.data;
  const field = findClusterField(result.fields);
  if (!field) throw new InputError(`${model.title} found no clusters. Choose a model that does.`);
  const clusters = listClusters({ ...field, values: pick(field.values, sourceRows) });
  const coefficients = result.fields
    .filter(({ kind }) => kind === 'coefficient')
    .map(({ name, values }) => ({ name, values: pick(values, sourceRows) }));
  const computeClusterMeans = (variables: Variable[]): Variable[] =>
    variables.map(({ name, values }) => ({
      name: `mean_${name}`,
      values: Float64Array.from(clusters, ({ rows }) => mean(filterFinite(pick(values, rows)))),
    }));
  const sizes = createTableFromRecords(
    clusters.map(({ number, label, rows }) => ({ cluster: number, name: label, rows: rows.length })),
  );
  const profiles = appendResults(sizes, computeClusterMeans([response, ...predictors]));
  return {
    name: 'clusters',
    description: describeAnalysis(analysis),
    table: appendResults(profiles, computeClusterMeans(coefficients)),
    fixedNames: [],
    ids: clusters.map(({ number }) => number),
    ...(await createClusterGeometries(
      georeferenced,
      clusters.map(({ rows }) => Array.from(rows, (row) => sourceRows[row])),
    )),
    notices: [],
  };
}
