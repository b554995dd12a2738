import { DIMENSIONLESS } from '../quantity';
import { CLUSTER, type Field } from '../result';

/**
 * The field that the map draws with borders and profiles. `labels` run from 1, as users count them, so the category 0
 * is never used. The page chooses the colours, and keeps them from one fit to the next.
 */
export function createClusterField(
  labels: Float64Array,
  count: number,
  description: string,
  names?: string[],
): Field {
  return {
    name: CLUSTER,
    label: 'Cluster',
    description,
    kind: 'category',
    quantity: DIMENSIONLESS,
    patches: CLUSTER,
    categories: Array.from({ length: count + 1 }, (_, label) => ({
      label: label === 0 ? 'None' : (names?.[label - 1] ?? `Cluster ${label}`),
    })),
    values: labels,
  };
}

/** Renumbers any labels from 1, the largest group first. `order` lists the old labels in their new order. */
export function renumberBySize(labels: ArrayLike<number>): { labels: Float64Array; order: number[] } {
  const sizes = new Map<number, number>();
  for (const label of Array.from(labels)) sizes.set(label, (sizes.get(label) ?? 0) + 1);
  const order = [...sizes.keys()].sort((a, b) => sizes.get(b)! - sizes.get(a)!);
  const numbers = new Map(order.map((label, i) => [label, i + 1]));
  return { labels: Float64Array.from(labels, (label) => numbers.get(label)!), order };
}
