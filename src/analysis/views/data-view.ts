// What the page is sent about a file: plain data, in the map's own coordinates.
import { greatest } from 'd3-array';
import { InputError, isError } from '../../base/errors';
import type { Notice } from '../../base/notice';
import { guessCoordinatePairs } from '../../data/guess-coordinates';
import { findRasterCells } from '../../data/raster';
import type { Guess } from '../../data/read-options';
import type { RowMapping } from '../../data/row-numbers';
import { findDatedColumns } from '../../data/steps';
import { isCategoricalColumn, type Column, type Dataset, type Table } from '../../data/table';
import type { Bounds } from '../../geo/bounds';
import { createToWorldTransform, type Crs } from '../../geo/crs';
import type { Projection } from '../../geo/frame';
import type { Grid } from '../../geo/grid';
import { createGridLattice, type Lattice } from '../../geo/lattice';
import { createPlaneView, createWorldToMapTransform, type PlaneView } from '../../geo/plane-view';
import { transformPoints, transformPolygons, type Polygon, type Transform } from '../../geo/polygon';
import { isConstant } from '../../models/shared/design';
import type { Points } from '../../numeric/matrix';
import { getExtent, summariseColumns, type ColumnSummary } from './inspect';
import type { Location } from '../pipeline/location';
import { locate } from '../pipeline/locate';
import type { GeoreferencedData } from '../pipeline/georeference';
import { listLevels, MAX_LEVELS } from '../pipeline/predictors';
import type { Source } from '../recipe/recipe';
import { isTimeSeries, listTimeColumns } from '../time/guess';

/** Rows that are cells of a raster, to be drawn as such. */
export interface RasterLayout {
  grid: Grid;
  lattice: Lattice;
  /** The first row in each cell, or −1. */
  rows: Int32Array;
}

export interface Geometry extends RowMapping {
  plane: PlaneView | null;
  /** On the Earth: the frame that the cells are square in, and the data's own system if that is projected. */
  projections?: { frame: Projection; source?: Pick<Crs, 'name' | 'definition'> };
  unit: string;
  extent: Bounds;
  positions: Points;
  areas: (Polygon[] | null)[] | null;
  raster: RasterLayout | null;
  /** A name or code for each row, if some column seems to hold one. */
  labels: Column['values'] | null;
}

export interface DataView extends RowMapping {
  rows: number;
  columns: ColumnSummary[];
  hasShapes: boolean;
  location:
    (Pick<Location, 'columns' | 'bounds' | 'evidence'> & { crs: { id: string; name: string } | null }) | null;
  /** Null until the rows can be placed; `problem` then says why, unless only a choice is missing. */
  geometry: Geometry | null;
  problem: string | null;
  /** Columns of numbers that look like measurements, not coordinates or ids. */
  measurements: string[];
  /** The text columns that could be predictors, with their commonest level first. */
  categories: { column: string; levels: string[] }[];
  /** The columns whose names are dates, which could be reshaped into rows. */
  dated: string[];
  /** The columns that could tell the time, the likeliest first. */
  times: string[];
  /** Most sites were observed at several values of the first of `times`. */
  isOverTime: boolean;
  guesses: Guess[];
  notices: Notice[];
}

const IDENTIFIER =
  /(^|[\W_]|[a-z](?=[A-Z]))(id|ID|Id|fid|FID|key|Key|code|Code|fips|FIPS|name|Name|NAME)$|^(column_1|[Ss]tation|[Ss]ite|OBJECTID|GEOID|IDnum\d*|year|month|day)$/;
/** Matches AREANAME, NAME_2, NAMELSAD, the ONS's LAD21NM, and nom or nombre. */
const NAME_HEADER = /name|\dnm$|^nom(e|bre)?($|[\W_])/i;
/** What a GIS adds to a file of shapes: sizes, its own row numbers (which end in "_"), and codes of places. */
const BOOKKEEPING = /^(area|perimeter|shape_+(area|len\w*)|a(land|water)\d*|fips\w+|\w+_)$/i;
/** Passing this many strings to the page would stall it. */
const MAX_TEXT_LABELS = 200_000;
/** Beyond these a raster is drawn as dots: a picture would be too large, or too bent for its lattice. */
const [MAX_RASTER_RESOLUTION, MAX_RASTER_DEGREES] = [4096, 90];

export function getPlaneView(georeferenced: GeoreferencedData): PlaneView | null {
  return georeferenced.frame.isPlanar ? createPlaneView(getExtent(georeferenced)) : null;
}

export function createFrameToMap(georeferenced: GeoreferencedData): Transform {
  const worldToMap = createWorldToMapTransform(getPlaneView(georeferenced));
  return (x, y) => worldToMap(...georeferenced.frame.toWorld(x, y));
}

/** The column that names the rows: the most specific name, else an identifier, else a text column with no repeats. */
export function findRowLabels({ columns, rows }: Table): Geometry['labels'] {
  const usable = columns.filter(
    ({ type }) => type === 'number' || (type === 'text' && rows <= MAX_TEXT_LABELS),
  );
  const texts = usable.filter(({ type }) => type === 'text');
  const countDistinct = ({ values }: Column): number => new Set<unknown>(values).size;
  const label =
    greatest(
      texts.filter(({ name }) => NAME_HEADER.test(name)),
      countDistinct,
    ) ??
    usable.find(({ name }) => IDENTIFIER.test(name) && !/^(year|month|day)$/.test(name)) ??
    texts.find((column) => countDistinct(column) === rows);
  return label?.values ?? null;
}

function createRasterLayout(
  georeferenced: GeoreferencedData,
  [west, south, east, north]: Bounds,
): RasterLayout | null {
  const { dataset, location, frame } = georeferenced;
  const { axes, coordinates } = dataset;
  if (!axes || location.columns?.x !== coordinates?.x || location.columns?.y !== coordinates?.y) return null;
  const steps = [axes.x, axes.y].map((axis, i) => (axis[1] < axis[0] ? -1 : 1) * axes.cellSize[i]);
  const isEven = [axes.x, axes.y].every((axis, i) =>
    axis.every((coordinate, j) => Math.abs(coordinate - axis[0] - j * steps[i]) < Math.abs(steps[i]) / 10),
  );
  const grid = { west: 0, north: 0, cellSize: 1, columns: axes.x.length, rows: axes.y.length };
  if (
    !isEven ||
    Math.max(grid.columns, grid.rows) > MAX_RASTER_RESOLUTION ||
    Math.max(east - west, north - south) > MAX_RASTER_DEGREES
  )
    return null;

  const [sourceToWorld, worldToMap] = [
    createToWorldTransform(location.crs),
    createWorldToMapTransform(getPlaneView(georeferenced)),
  ];
  const lattice = createGridLattice(grid, (columnPosition, up) =>
    worldToMap(
      ...frame.nearData(
        ...sourceToWorld(axes.x[0] + (columnPosition - 0.5) * steps[0], axes.y[0] - (up + 0.5) * steps[1]),
      ),
    ),
  );
  const rows = new Int32Array(grid.columns * grid.rows).fill(-1);
  findRasterCells(axes, location.points).forEach((cell, row) => rows[cell] < 0 && (rows[cell] = row));
  return { grid, lattice, rows };
}

export function createGeometry(georeferenced: GeoreferencedData): Geometry {
  const plane = getPlaneView(georeferenced);
  const transform = createWorldToMapTransform(plane);
  const [west, south, east, north] = getExtent(georeferenced);
  const extent: Bounds = [...transform(west, south), ...transform(east, north)];
  const areas = new Map(
    [...new Set(georeferenced.shapes)].map((shape) => [
      shape,
      shape?.type === 'MultiPolygon' ? transformPolygons(shape.coordinates, transform) : null,
    ]),
  );
  const { projection } = georeferenced.frame;
  const { kind, name, definition } = georeferenced.location.crs;
  return {
    plane,
    projections: projection && {
      frame: projection,
      source: kind === 'projected' ? { name, definition } : undefined,
    },
    unit: georeferenced.frame.unit,
    extent,
    positions: plane ? transformPoints(georeferenced.world, transform) : georeferenced.world,
    areas: georeferenced.shapes?.map((shape) => areas.get(shape)!) ?? null,
    raster: createRasterLayout(georeferenced, extent),
    labels: findRowLabels(georeferenced.dataset.table),
    fileRows: georeferenced.dataset.table.fileRows,
  };
}

function listMeasurementColumns(table: Table, location: Location | null, hasShapes: boolean): string[] {
  const coordinates = [...guessCoordinatePairs(table), location?.columns].flatMap((pair) => [
    pair?.x,
    pair?.y,
  ]);
  const isBookkeeping = (name: string): number => Number(hasShapes && BOOKKEEPING.test(name));
  return table.columns
    .filter((column) => column.type === 'number' && !isConstant(column.values))
    .map(({ name }) => name)
    .filter((name) => !coordinates.includes(name) && !IDENTIFIER.test(name))
    .sort((a, b) => isBookkeeping(a) - isBookkeeping(b));
}

function hasFewLevels({ values }: Column): boolean {
  const levels = new Set<unknown>([null]);
  for (let row = 0; row < values.length && levels.size <= MAX_LEVELS + 1; row++) levels.add(values[row]);
  return levels.size <= MAX_LEVELS + 1;
}

/** A file that was read is always described, even when its rows cannot be placed yet. */
export async function describeData(
  dataset: Dataset,
  source: Source,
  getGeoreferenced: () => Promise<GeoreferencedData>,
): Promise<DataView> {
  let location: Location | null;
  let georeferenced: GeoreferencedData | undefined;
  let problem: string | null = null;
  try {
    georeferenced = await getGeoreferenced();
    location = georeferenced.location;
  } catch (error) {
    if (!isError(error, InputError)) throw error;
    // The declared system may be the cause of the error, and the picker then still needs the coordinates.
    const locateWithoutCrs = (): Promise<Location | null> =>
      locate({ ...dataset, crs: undefined }, { ...source, crs: undefined }).then(
        (located) => located && { ...located, crs: null },
        () => null,
      );
    const located = await locate(dataset, source).catch(() => undefined);
    if (located === undefined || located?.crs) problem = error.message;
    location = located === undefined ? await locateWithoutCrs() : located;
  }
  const { table } = dataset;
  const times = listTimeColumns(table);
  const isOverTime = georeferenced !== undefined && times.length > 0 && isTimeSeries(georeferenced, times[0]);
  const crs = location?.crs ? { id: location.crs.id, name: location.crs.name } : null;
  return {
    rows: table.rows,
    fileRows: table.fileRows,
    columns: summariseColumns(table),
    hasShapes: dataset.shapes?.some(Boolean) ?? false,
    location: location && {
      columns: location.columns,
      bounds: location.bounds,
      evidence: location.evidence,
      crs,
    },
    geometry: georeferenced ? createGeometry(georeferenced) : null,
    problem,
    measurements: listMeasurementColumns(table, location, Boolean(dataset.shapes)).filter(
      (name) => !isOverTime || name !== times[0].name,
    ),
    times: times.map(({ name }) => name),
    isOverTime,
    categories: table.columns
      .filter((column) => isCategoricalColumn(column) && hasFewLevels(column))
      .map((column) => ({ column: column.name, levels: listLevels(column, column.values.keys()) })),
    dated: findDatedColumns(table),
    guesses: dataset.guesses,
    notices: [...dataset.notices, ...((georeferenced ?? location)?.notices ?? [])],
  };
}
