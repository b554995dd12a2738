// For each border between two rows, the posterior probability that it separates two clusters.
import { computePointBounds, measureBoundsDiagonal } from '../../geo/bounds';
import { computeBufferedHull } from '../../geo/polygon';
import { findSharedEdges, computeVoronoiEdges, type SharedEdge } from '../../geo/borders';
import type { ModelData } from '../contract';
import type { Overlay } from '../result';
import { computeCoclusteringProbability, type Posterior } from './posterior';

/** Fainter borders could not be seen. */
const MIN_PROBABILITY = 0.03;

const seamsByData = new WeakMap<ModelData, SharedEdge[]>();

function getSeams(data: ModelData): SharedEdge[] {
  const outline = (): Parameters<typeof computeVoronoiEdges>[1] => [
    [computeBufferedHull(data, measureBoundsDiagonal(computePointBounds(data)) / 50)],
  ];
  if (!seamsByData.has(data))
    seamsByData.set(data, data.areas ? findSharedEdges(data.areas) : computeVoronoiEdges(data, outline()));
  return seamsByData.get(data)!;
}

export function createBorderOverlay(data: ModelData, { draws }: Posterior): Overlay {
  // Two areas share many edges.
  const probabilities = new Map<string, number>();
  const pieces = getSeams(data).flatMap(({ segment, rows }) => {
    const key = rows.join();
    if (!probabilities.has(key)) probabilities.set(key, 1 - computeCoclusteringProbability(draws, ...rows));
    return probabilities.get(key)! < MIN_PROBABILITY
      ? []
      : segment.map(([x, y]) => ({ x, y, probability: probabilities.get(key)! }));
  });
  return {
    label: 'Boundary probability',
    mark: 'links',
    nodes: { x: Float64Array.from(pieces, ({ x }) => x), y: Float64Array.from(pieces, ({ y }) => y) },
    ends: Int32Array.from(pieces.keys()),
    strengths: Float64Array.from(pieces, ({ probability }) => probability),
  };
}
