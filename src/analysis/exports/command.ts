import { quoteShellArgument } from '../../base/notice';
import { getFileStem } from '../../data/shapefile-parts';
import type { Recipe } from '../recipe/recipe';

/** Browsers change or drop some characters in the name of a download, and a leading dash would pass for a flag. */
export function toSafeFileName(name: string): string {
  return name.replace(/^[-.\s]|[\p{Cc}\p{Cf}"*/:<>?\\|~]/gu, '_');
}

/** What repeats a recipe that the page has saved, and the name that it is saved under. */
export function createRunCommand(recipe: Recipe): { command: string; recipeName: string } {
  const stem = toSafeFileName(getFileStem(recipe.data.file));
  const [recipeName, outputDirectory] = ['recipe.json', 'results'].map((ending) => `${stem}-${ending}`);
  return {
    command: `isopleth run ${quoteShellArgument(recipeName)} --out ${quoteShellArgument(outputDirectory)}`,
    recipeName,
  };
}
