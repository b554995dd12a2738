// A stored recipe and the files that came with it, as a project.
import { InputError } from '../../base/errors';
import { formatList, quote } from '../../base/format';
import type { Notice } from '../../base/notice';
import { getBaseName } from '../../data/shapefile-parts';
import { listReproducibilityWarnings } from '../recipe/checksums';
import type { SourceFile } from '../pipeline/load';
import type { Project } from './project';
import { listAttachedNames, listSources, renameFiles, type Source } from '../recipe/recipe';
import { parseRecipe } from '../recipe/recipe-file';

export interface NamedFile {
  name: string;
  file: SourceFile;
}

/** Files are matched by base name, since the page has no access to directories. */
export async function openRecipe(
  { name, file }: NamedFile,
  others: NamedFile[],
): Promise<{ project: Project; notices: Notice[] }> {
  const stored = parseRecipe(name, await file.blob.text());
  const paths = [...new Set(listSources(stored).map((source) => source.file))];
  const names = paths.map(getBaseName);
  if (new Set(names).size < names.length)
    throw new InputError(`${quote(name)} reads two files of one name. Rename one, or use isopleth run.`);
  const files = new Map(others.map((other) => [other.name, other.file]));
  if (!names.every((fileName) => files.has(fileName)))
    throw new InputError(
      `${quote(name)} is a recipe, and holds no data. Open it together with ${formatList(names.map(quote))}.`,
    );

  const data = renameFiles(stored.data, getBaseName);
  const predict = stored.predict && renameFiles(stored.predict, getBaseName);
  const getSourceFile = (source: Source): SourceFile => ({
    ...files.get(source.file)!,
    attached: Object.fromEntries(
      listAttachedNames(source).map((attachedName) => [attachedName, files.get(attachedName)!]),
    ),
  });
  const project = {
    recipe: { ...stored, data, predict },
    dataFile: getSourceFile(data),
    predictFile: predict && getSourceFile(predict),
  };
  const { changes, stop } = await listReproducibilityWarnings(project);
  // What was true of an earlier fit must not be saved again with this one.
  for (const source of listSources(project.recipe)) delete source.checksum;
  delete project.recipe.stoppedEarly;
  return { project, notices: [...changes, ...stop] };
}
