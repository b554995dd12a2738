import type { Recipe } from '../../analysis/recipe/recipe';

export interface Example {
  id: string;
  title: string;
  summary: string;
  facts: string;
  recipe: Pick<Recipe, 'data' | 'model'> & Partial<Recipe>;
  /** A file of regions that bound the surface. */
  boundary?: string;
}
