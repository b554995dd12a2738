// Builds the mesh from the outline: parts with too few rows are dropped, and the boundary is simplified and
// triangulated.
import { InputError } from '../../base/errors';
import { formatCount, formatLength, formatNumber } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { measureBoundsDiagonal } from '../../geo/bounds';
import {
  triangulateDomain,
  computeTargetEdgeLength,
  type BoundarySegment,
} from '../../geo/mesh/triangulate-domain';
import type { Mesh } from '../../geo/mesh/mesh';
import { simplifyBoundary } from '../../geo/mesh/simplify-boundary';
import {
  computePolygonArea,
  computePolygonBounds,
  isInPolygon,
  type Polygon,
  type Ring,
} from '../../geo/polygon';
import { PolygonIndex } from '../../geo/polygon-index';
import type { ModelData } from '../contract';
import { toChart, type ChartTransform, type Outline } from './outline';

/** The domain's exact boundary, which the mesh approximates by straight segments. */
export interface Boundary {
  rings: Ring[];
  /** Those of the rings that the mesh follows. */
  edges: BoundarySegment[];
  segmentByEdge: Int32Array;
  segmentBySide: Int32Array;
  /** The boundary is only the convex hull of the rows, and was not supplied by the user. */
  isHull: boolean;
}

/** In chart coordinates. Without a boundary, the domain is the mesh itself. */
export interface Domain extends ChartTransform {
  mesh: Mesh;
  boundary?: Boundary;
  notices: Notice[];
}

/** The fraction of the requested triangles that may go to corners of the boundary. */
const CORNER_FRACTION = 0.5;
const MAX_CORNERS = 400;
/** The mesh ignores a hole whose diameter is below this fraction of a triangle's edge. */
const SMALL_HOLE_FRACTION = 0.25;
/** A boundary that moves less than this fraction of the extent has lost only collinear corners. */
const DEVIATION_TOLERANCE = 1e-3;

const DESCRIPTIONS: Partial<Record<Outline['source'], string>> = {
  hull: 'The domain is the hull of the rows, so effects are smoothed across any bay or lake. Draw or load a region to follow the boundary.',
  areas: 'The domain is the land that the rows’ areas cover. Draw or load a region to use another.',
};

function hasEnoughRows(
  polygon: Polygon,
  outline: Outline,
  { x, y }: ModelData,
  minRowCount: number,
): boolean {
  const [west, south, east, north] = computePolygonBounds([polygon]);
  const index = new PolygonIndex(polygon);
  let insideCount = 0;
  for (let row = 0; row < x.length && insideCount < minRowCount; row++) {
    const [u, v] = toChart(outline, x[row], y[row]);
    if (u >= west && u <= east && v >= south && v <= north && index.contains(u, v)) insideCount++;
  }
  return insideCount === minRowCount;
}

/** Nothing is smoothed between separate parts, so each must have enough rows for a fit. */
function selectPopulatedParts(
  outline: Outline,
  data: ModelData,
  minRowCount: number,
  notices: Notice[],
): Polygon[] {
  const parts = outline.polygons.filter((polygon) => hasEnoughRows(polygon, outline, data, minRowCount));
  const remedy =
    outline.source === 'areas'
      ? 'Draw one region round the areas that belong together.'
      : 'Widen the region, or join its parts.';
  if (parts.length === 0)
    throw new InputError(
      `No connected part of the domain holds the ${minRowCount} rows that a fit needs. ${remedy}`,
    );
  const empty = outline.polygons.length - parts.length;
  if (empty > 0)
    notices.push(
      createWarningNotice(
        `No value is given on ${formatCount(empty, 'separate part')} of the domain with fewer than ${minRowCount} rows. ${remedy}`,
      ),
    );
  return parts;
}

export function buildDomain(
  outline: Outline,
  data: ModelData,
  triangles: number,
  minRowCount: number,
): Domain {
  const { centre, extent, source } = outline;
  const notices = DESCRIPTIONS[source] ? [createInfoNotice(DESCRIPTIONS[source])] : [];
  const parts = selectPopulatedParts(outline, data, minRowCount, notices);
  const edge = computeTargetEdgeLength(computePolygonArea(parts), triangles);
  const isSmall = (hole: Ring): boolean =>
    measureBoundsDiagonal(computePolygonBounds([[hole]])) < SMALL_HOLE_FRACTION * edge &&
    !parts.some(([outer]) => isInPolygon([hole], ...outer[0]));
  const small = parts.flatMap(([, ...holes]) => holes.filter(isSmall));
  const followed = parts.flat().filter((ring) => !small.includes(ring));

  const { segments, segmentByEdge, deviation } = simplifyBoundary(
    followed,
    edge,
    CORNER_FRACTION * triangles,
  );
  if (segments.length > MAX_CORNERS) {
    throw new InputError(
      `The boundary is too intricate: even when straightened it has ${formatNumber(segments.length)} corners, and the mesh ` +
        `takes ${MAX_CORNERS}. Remove its lesser holes and inlets, or draw a simpler region.`,
    );
  }
  if (deviation > DEVIATION_TOLERANCE && source !== 'hull')
    notices.push(
      createInfoNotice(
        `The mesh follows the boundary to within ${formatLength(deviation * extent, data.unit)}, and the surfaces run on ` +
          'straight from its edge to the boundary. More triangles follow it more closely.',
      ),
    );
  if (small.length > 0)
    notices.push(
      createInfoNotice(
        `Effects are smoothed across ${formatCount(small.length, 'hole')} much smaller than a triangle.`,
      ),
    );
  const { mesh, segmentByHalfEdge } = triangulateDomain(segments, triangles);
  const edges = followed.flatMap((ring) => ring.slice(1).map((end, i): BoundarySegment => [ring[i], end]));
  return {
    centre,
    extent,
    mesh,
    boundary: {
      rings: parts.flat(),
      edges,
      segmentByEdge: segmentByEdge,
      segmentBySide: segmentByHalfEdge,
      isHull: source === 'hull',
    },
    notices,
  };
}
