// The grid that carries the latent surface: a raster's own cells, or nodes laid over scattered rows.
import { ModelLimitError } from '../../base/errors';
import { formatNumber } from '../../base/format';
import { computePointBounds } from '../../geo/bounds';
import { computeMetresPerDegree } from '../../geo/globe';
import { transformPoints, type Transform } from '../../geo/polygon';
import type { Size } from '../../numeric/fft-workspace';
import type { Points } from '../../numeric/matrix';
import { clamp } from '../../numeric/statistics';
import { detectRaster, type Axis } from './raster';

/** Nodes are numbered row by row from the south-west. */
export interface Lattice extends Size {
  /** The first node, and the steps east and north: in degrees if `isInDegrees`, and else in map units. */
  origin: [number, number];
  step: [number, number];
  isInDegrees: boolean;
  /** The same steps, always in map units. */
  spacing: [number, number];
  /** Every row of the data lies on a node. */
  isRaster: boolean;
  /** The number of grid steps along each side of a raster cell. */
  subdivisions: number;
}

/** The smallest lattice that covers the data, and their positions in grid coordinates. */
export interface Layout {
  lattice: Lattice;
  positions: Points;
  /** Distinct sites per occupied cell. Uniformly random points, one per node, give 1.6. */
  sitesPerCell: number;
}

const MAX_NODES = 4e6;
const AUTO_LIMITS = { nodes: 1e6, rasterCells: 2.5e6, resolution: 2000 };
const MIN_RESOLUTION = 96;
/** Clustered rows get a finer grid, by steps, within a budget. */
const REFINEMENT = { sitesPerCell: 1.7, factor: 1.5, nodesPerRow: 4, nodes: 50_000 };

export function countNodes({ rows, columns }: Size): number {
  return rows * columns;
}

export function getResolution({ rows, columns }: Size): number {
  return Math.max(rows, columns);
}

export function getSideLengths({
  rows,
  columns,
  spacing,
}: Pick<Lattice, 'rows' | 'columns' | 'spacing'>): [number, number] {
  return [(columns - 1) * spacing[0], (rows - 1) * spacing[1]];
}

function toGridCoordinates({ origin, step }: Lattice, { x, y }: Points): Points {
  return { x: x.map((at) => (at - origin[0]) / step[0]), y: y.map((at) => (at - origin[1]) / step[1]) };
}

export function locateOnLattice(lattice: Lattice, locations: Points, toDegrees?: Transform): Points {
  return toGridCoordinates(lattice, lattice.isInDegrees ? transformPoints(locations, toDegrees!) : locations);
}

function checkSize(lattice: Lattice): Lattice {
  if (countNodes(lattice) <= MAX_NODES) return lattice;
  throw new ModelLimitError(
    `The grid would have ${formatNumber(countNodes(lattice))} nodes, and the limit is ${formatNumber(MAX_NODES)}. ` +
      'Decrease nodes or margin.',
  );
}

/** A small raster is subdivided, so that its map is not blocky. */
function createRasterLayout(points: Points, isInDegrees: boolean): Layout | undefined {
  const axes = detectRaster(points);
  if (!axes || axes[0].count * axes[1].count > AUTO_LIMITS.rasterCells) return undefined;
  const [east, north] = axes;
  const subdivisions = Math.max(1, Math.floor(MIN_RESOLUTION / Math.max(east.count, north.count)));
  const step: Lattice['step'] = [east.step / subdivisions, north.step / subdivisions];
  const middle = north.first + (north.step * (north.count - 1)) / 2;
  const scale = isInDegrees ? computeMetresPerDegree(middle) : [1, 1];
  const snapToAxis = (values: Float64Array, axis: Axis): Float64Array =>
    values.map((value) => subdivisions * Math.round((value - axis.first) / axis.step));
  return {
    lattice: {
      columns: subdivisions * (east.count - 1) + 1,
      rows: subdivisions * (north.count - 1) + 1,
      origin: [east.first, north.first],
      step,
      isInDegrees,
      spacing: [step[0] * scale[0], step[1] * scale[1]],
      isRaster: true,
      subdivisions,
    },
    positions: { x: snapToAxis(points.x, east), y: snapToAxis(points.y, north) },
    sitesPerCell: 1,
  };
}

/** Rows at one site must be consecutive. */
function countSitesPerCell({ rows, columns }: Size, { x, y }: Points): number {
  const isOccupied = new Uint8Array(rows * columns);
  let [sites, cells] = [0, 0];
  for (let i = 0; i < x.length; i++) {
    if (x[i] !== x[i - 1] || y[i] !== y[i - 1]) sites++;
    const node = Math.round(y[i]) * columns + Math.round(x[i]);
    cells += 1 - isOccupied[node];
    isOccupied[node] = 1;
  }
  return sites / cells;
}

function createScatteredLayout(sites: Points, resolution: number): Layout {
  const [west, south, east, north] = computePointBounds(sites);
  const cell = Math.max(east - west, north - south) / (resolution - 1);
  const [columns, rows] = [east - west, north - south].map((side) =>
    Math.max(2, Math.ceil(side / cell + 1 - 1e-6)),
  );
  const step: Lattice['step'] = [cell, cell];
  const origin: Lattice['origin'] = [west, south];
  const lattice = checkSize({
    columns,
    rows,
    origin,
    step,
    spacing: step,
    isInDegrees: false,
    isRaster: false,
    subdivisions: 1,
  });
  const positions = toGridCoordinates(lattice, sites);
  return { lattice, positions, sitesPerCell: countSitesPerCell(lattice, positions) };
}

function createAutomaticLayout(sites: Points): Layout {
  const [west, south, east, north] = computePointBounds(sites);
  const [shorter, longer] = [east - west, north - south].sort((a, b) => a - b);
  // The margin gives even a line some width.
  const aspect = longer / Math.max(shorter, longer / 20);
  const chooseResolution = (nodes: number): number =>
    clamp(
      Math.round(Math.sqrt(aspect * Math.min(nodes, AUTO_LIMITS.nodes))),
      MIN_RESOLUTION,
      AUTO_LIMITS.resolution,
    );
  const maxResolution = chooseResolution(Math.max(REFINEMENT.nodes, REFINEMENT.nodesPerRow * sites.x.length));
  for (
    let resolution = chooseResolution(sites.x.length);
    ;
    resolution = Math.min(maxResolution, Math.round(REFINEMENT.factor * resolution))
  ) {
    const layout = createScatteredLayout(sites, resolution);
    if (layout.sitesPerCell <= REFINEMENT.sitesPerCell || resolution === maxResolution) return layout;
  }
}

/**
 * `sites` must be sorted by location. A raster keeps its cells unless `resolution` requests another number of nodes
 * along the longer side.
 */
export function createLayout(sites: Points, toDegrees?: Transform, resolution?: number): Layout {
  const raster =
    createRasterLayout(sites, false) ??
    (toDegrees && createRasterLayout(transformPoints(sites, toDegrees), true));
  if (raster && (resolution === undefined || resolution === getResolution(raster.lattice))) return raster;
  return resolution === undefined ? createAutomaticLayout(sites) : createScatteredLayout(sites, resolution);
}

/** Pads the lattice on all sides by `fraction` of its diagonal. */
export function addMargin({ lattice, positions, sitesPerCell }: Layout, fraction: number): Layout {
  const { columns, rows, origin, step, spacing } = lattice;
  const [east, north] = spacing.map((cell) =>
    Math.ceil((fraction * Math.hypot(...getSideLengths(lattice))) / cell),
  );
  return {
    lattice: checkSize({
      ...lattice,
      columns: columns + 2 * east,
      rows: rows + 2 * north,
      origin: [origin[0] - east * step[0], origin[1] - north * step[1]],
    }),
    positions: { x: positions.x.map((x) => x + east), y: positions.y.map((y) => y + north) },
    sitesPerCell,
  };
}
