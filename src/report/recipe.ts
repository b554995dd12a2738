// The recipe as the report shows it.
import { renameFiles, type Recipe } from '../analysis/recipe/recipe';
import { getBaseName } from '../data/shapefile-parts';
import { createTag, type Html } from './html';

/** A region with more corners than this would fill pages, so they are left off paper. */
const LONG_OUTLINE = /(?<="polygons":)(\[[-+\d.e,[\]]{1000,}\])/;

/** One line for each field. Files are given by base name, so that a report discloses no directory. */
export function renderRecipe(recipe: Recipe): Html {
  const bare = {
    ...recipe,
    data: renameFiles(recipe.data, getBaseName),
    predict: recipe.predict && renameFiles(recipe.predict, getBaseName),
  };
  const lines = Object.entries(bare)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `  "${name}": ${JSON.stringify(value)}`);
  const pieces = `{\n${lines.join(',\n')}\n}`.split(LONG_OUTLINE);
  return createTag(
    'pre id="recipe"',
    pieces.map((piece, i) => (i % 2 === 1 ? createTag('span class="corners"', piece) : piece)),
  );
}
