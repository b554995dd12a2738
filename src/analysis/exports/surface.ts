// The surface at the step on show, cell for cell as the map has it.
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import { createTableFromRecords } from '../../data/table';
import { getStepTimestamp } from '../../data/time/timeline';
import { writeCsv } from '../../data/write-csv';
import { writeGeoTiff } from '../../data/write/geotiff';
import { clipLinesToOutlines } from '../../geo/outline';
import { traceContourLines } from '../../geo/contours';
import { decomposeCrs, decomposeCrsDefinition, type CrsParts } from '../../geo/crs-parts';
import { convertRingToPolygon, type Geometry } from '../../geo/geometry';
import type { Grid } from '../../geo/grid';
import type { Polygon, Position } from '../../geo/polygon';
import type { Field } from '../../models/result';
import { createNaNArray } from '../../numeric/matrix';
import { formatTitle, formatUnit } from '../views/field-titles';
import { listCellShapes, createSurfaceTable } from './outputs';
import type { GeoreferencedData } from '../pipeline/georeference';
import type { Analysis } from '../pipeline/fit';
import type { Surface } from '../pipeline/surface';
import type { Style } from '../recipe/style';
import { describeSurface } from '../views/views';
import { getExportedSurface } from './drawer-surface';
import { exportGeoJson } from './features';
import {
  createComment,
  SOFTWARE,
  describeAnalysis,
  createExportedFile,
  type ExportJob,
  type ExportedFile,
} from './job';

/** Throws if there is nothing to put in a raster. */
export async function requireSurface(job: ExportJob): Promise<Surface> {
  const surface = await getExportedSurface(job);
  if (surface.fields.length > 0) return surface;
  throw new InputError(`${job.analysis.model.title} has no surface here. Export the rows instead.`);
}

/** The system in which the cells are square, and the grid in its unit. */
export async function getNativeGrid(
  { frame, location }: GeoreferencedData,
  grid: Grid,
): Promise<[Grid, CrsParts | null]> {
  if (!frame.projection) return [grid, null];
  const [definition, metres] = frame.projection;
  const crs =
    definition === location.crs.definition
      ? await decomposeCrs(location.crs)
      : decomposeCrsDefinition('Azimuthal equidistant, centred on the data', definition);
  const { west, north, cellSize } = grid;
  return [{ ...grid, west: west / metres, north: north / metres, cellSize: cellSize / metres }, crs];
}

/** Row by row over the whole grid, with NaN wherever a table would be blank. */
export function rasterise({ columns, rows }: Grid, cells: Int32Array, values: Float64Array): Float64Array {
  const image = createNaNArray(columns * rows);
  for (let i = 0; i < cells.length; i++) if (Number.isFinite(values[i])) image[cells[i]] = values[i];
  return image;
}

function getSurfaceTime({ prepared }: Analysis, { step }: Surface): Record<string, string | number> {
  const { timeline } = prepared.data;
  return timeline
    ? { time: getStepTimestamp(timeline, step!), forecast: Number(step! >= timeline.count) }
    : {};
}

export async function exportSurfaceCsv(job: ExportJob): Promise<ExportedFile> {
  const surface = await getExportedSurface(job);
  return createExportedFile(writeCsv(createSurfaceTable(job.analysis, surface)), surface.notices);
}

export async function exportSurfaceGeoJson(job: ExportJob): Promise<ExportedFile> {
  const [surface, { georeferenced }] = [await getExportedSurface(job), job.analysis];
  const { isPlanar } = georeferenced.frame;
  const wrapCell = ({ coordinates }: Geometry): Geometry => ({
    type: 'MultiPolygon',
    coordinates: [convertRingToPolygon((coordinates as Polygon[])[0][0])],
  });
  const getWorldGeometries = (): Geometry[] =>
    listCellShapes(georeferenced, surface).map((cell) => (isPlanar ? cell : wrapCell(cell)));
  return exportGeoJson({
    table: createSurfaceTable(job.analysis, surface),
    isPlanar,
    getWorldGeometries,
    notices: surface.notices,
  });
}

function getBandMetadata(field: Field, { units }: Style): Record<string, string> {
  const { description, kind, categories } = field;
  const meanings = categories?.map((category, value) => `${value}: ${category.label}`).join('; ');
  return {
    long_name: formatTitle(field, units),
    comment: description,
    kind,
    ...(meanings && { categories: meanings }),
  };
}

export async function exportSurfaceGeoTiff(job: ExportJob): Promise<ExportedFile> {
  const [surface, { analysis }] = [await requireSurface(job), job];
  const [grid, crs] = await getNativeGrid(analysis.georeferenced, surface.grid);
  const bands = surface.fields.map((field) => ({
    name: field.name,
    unit: formatUnit(field.quantity, analysis.recipe.style.units),
    metadata: getBandMetadata(field, analysis.recipe.style),
    values: () => rasterise(grid, surface.cells, field.values),
  }));
  const time = Object.entries(getSurfaceTime(analysis, surface)).map(([key, value]) => [key, String(value)]);
  const metadata = {
    title: describeAnalysis(analysis),
    source: SOFTWARE,
    ...createComment(surface.notices),
    ...Object.fromEntries(time),
  };
  return createExportedFile(writeGeoTiff(grid, crs, bands, metadata), surface.notices);
}

/** One feature for each level that the surface crosses. */
export async function exportContoursGeoJson(job: ExportJob): Promise<ExportedFile> {
  const { analysis, contours, drawerSurface } = job;
  // A drawer tab's surface is traced on its own grid, as the map traces it.
  const surface =
    drawerSurface && 'field' in drawerSurface
      ? {
          ...(await requireSurface({ ...job, drawerSurface: undefined })),
          ...drawerSurface,
          fields: [drawerSurface.field],
        }
      : await requireSurface(job);
  if (!contours) throw new InputError('The layer on show has no contours. Show a surface of measurements.');
  const { layer, levels } = contours;
  const field = surface.fields.find(({ name }) => name === layer);
  if (!field) throw new InputError(`There is no surface ${quote(layer)}. Show another layer.`);
  const { grid, cells } = surface;
  const { frame } = analysis.georeferenced;
  const { outlines } = describeSurface(analysis.georeferenced, surface, true).layout;
  const toWorld = ([column, row]: Position): Position =>
    frame.toWorld(grid.west + column * grid.cellSize, grid.north - row * grid.cellSize);
  const traced = traceContourLines(grid, cells, field.values, levels)
    .map(({ level, lines }) => ({ level, lines: clipLinesToOutlines(lines, outlines) }))
    .filter(({ lines }) => lines.length > 0);
  return exportGeoJson({
    table: createTableFromRecords(
      traced.map(({ level }) => ({ level, layer, ...getSurfaceTime(analysis, surface) })),
    ),
    isPlanar: frame.isPlanar,
    getWorldGeometries: () =>
      traced.map(({ lines }) => ({
        type: 'MultiLineString',
        coordinates: lines.map((line) => line.map(toWorld)),
      })),
    notices: surface.notices,
  });
}
