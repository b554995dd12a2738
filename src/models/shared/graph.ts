// The graph of neighbouring rows that the clustering models work on.
import { InputError } from '../../base/errors';
import {
  buildKnnAdjacency,
  getAdjacentNodes,
  buildContiguityAdjacency,
  buildDistanceBandAdjacency,
  addAdjacencyLinks,
  type Adjacency,
  type Link,
} from '../../geo/adjacency';
import { computePointBounds, measureBoundsDiagonal } from '../../geo/bounds';
import { measureLinkLength, buildEuclideanSpanningTree } from '../../geo/components';
import { listDelaunayLinks } from '../../geo/delaunay';
import type { Points } from '../../numeric/matrix';
import type { Polygon } from '../../geo/polygon';
import { getFixedValue } from '../parameters';
import type { SliderRange } from '../result';
import { createCountSlider, getFixedCount } from './counts';
import { MAX_NEIGHBOURS, type GraphSettings } from './graph-parameters';

/** What the settings ask for, with each "auto" resolved. The keys are those of the parameters. */
export type GraphRule = { graph: Exclude<GraphSettings['graph'], 'auto'>; nearest: number; radius: number };

type Locations = Points & { areas?: Polygon[][] };

export function resolveGraphRule(locations: Locations, settings: GraphSettings): GraphRule {
  const graph = settings.graph === 'auto' ? (locations.areas ? 'borders' : 'nearest') : settings.graph;
  if (graph === 'borders' && !locations.areas)
    throw new InputError(
      'graph=borders needs an area for every row. Set graph to auto, nearest, radius or delaunay.',
    );
  const computeConnectingRadius = (): number =>
    measureLinkLength(locations, buildEuclideanSpanningTree(locations).at(-1)!);
  return {
    graph,
    nearest: Math.min(getFixedCount(settings, 'nearest')!, locations.x.length - 1),
    radius: graph === 'radius' ? (getFixedValue(settings.radius) ?? computeConnectingRadius()) : 0,
  };
}

/** Each pair of neighbours once, the lower row first, whichever way the adjacency has it. */
export function listLinks(adjacency: Adjacency): Link[] {
  const links: Link[] = [];
  for (let row = 0; row < adjacency.starts.length - 1; row++)
    for (const other of getAdjacentNodes(adjacency, row))
      if (row < other) links.push([row, other]);
      else if (!getAdjacentNodes(adjacency, other).includes(row)) links.push([other, row]);
  return links;
}

/** The symmetric graph of `count` rows with these links, which are distinct. */
export function createGraphFromLinks(count: number, links: Link[]): Adjacency {
  return addAdjacencyLinks({ starts: new Int32Array(count + 1), targets: new Int32Array() }, links);
}

/** The graph is symmetric, and may be disconnected. */
export function buildGraph(locations: Locations, { graph, nearest, radius }: GraphRule): Adjacency {
  const count = locations.x.length;
  if (graph === 'borders') return buildContiguityAdjacency(locations.areas!, 'rook');
  if (graph === 'radius') return buildDistanceBandAdjacency(locations, radius);
  if (graph === 'delaunay') return createGraphFromLinks(count, listDelaunayLinks(locations));
  return createGraphFromLinks(count, listLinks(buildKnnAdjacency(locations, nearest)));
}

export function createGraphSliders(locations: Points, unit: string): Record<string, SliderRange> {
  const extent = measureBoundsDiagonal(computePointBounds(locations));
  return {
    nearest: createCountSlider(3, MAX_NEIGHBOURS),
    radius: { min: extent / 1000, max: extent / 3, unit },
    averaged: createCountSlider(1, MAX_NEIGHBOURS),
  };
}
