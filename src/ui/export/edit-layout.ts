import type { Layout } from '../../analysis/recipe/layout';
import { getProject, editRecipe } from '../state/store';

export function editLayout(change: Partial<Layout>, gesture?: string): void {
  editRecipe({ layout: { ...getProject().recipe.layout, ...change } }, gesture);
}

/** Returns `items` without `item` if it is present, and otherwise with it appended. */
export function toggleItem<Item>(items: Item[], item: Item): Item[] {
  return items.includes(item) ? items.filter((other) => other !== item) : [...items, item];
}
