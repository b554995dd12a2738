// The minimum vertex cover of a bipartite graph, from a maximum matching by König's theorem.

const FREE = -1;

/**
 * `edges[i]` lists the right vertices adjacent to left vertex i. Returns the left and the right vertices of the cover.
 */
export function findMinimumVertexCover(
  edges: number[][],
  rightCount: number,
): [left: number[], right: number[]] {
  const partnerOfLeft = new Int32Array(edges.length).fill(FREE);
  const partnerOfRight = new Int32Array(rightCount).fill(FREE);
  const reachedFrom = new Int32Array(rightCount);
  const roots = new Int32Array(edges.length);

  function augment(right: number): void {
    while (right !== FREE) {
      const left = reachedFrom[right];
      const previousPartner = partnerOfLeft[left];
      [partnerOfLeft[left], partnerOfRight[right], right] = [right, left, previousPartner];
    }
  }

  // Alternating paths grow from all free left vertices at once, and each tree augments at most once a round.
  for (let hasGrown = true; hasGrown;) {
    hasGrown = false;
    reachedFrom.fill(FREE);
    const queue = [...edges.keys()].filter((left) => partnerOfLeft[left] === FREE);
    roots.fill(FREE);
    for (const left of queue) roots[left] = left;
    for (const left of queue) {
      for (const right of edges[left]) {
        if (partnerOfLeft[roots[left]] !== FREE) break;
        if (reachedFrom[right] !== FREE) continue;
        reachedFrom[right] = left;
        const next = partnerOfRight[right];
        if (next === FREE) {
          augment(right);
          hasGrown = true;
        } else {
          roots[next] = roots[left];
          queue.push(next);
        }
      }
    }
  }
  return [
    [...edges.keys()].filter((left) => roots[left] === FREE),
    [...reachedFrom.keys()].filter((right) => reachedFrom[right] !== FREE),
  ];
}
