// The input files that a saved recipe reads, as the page offers them for download.
import { SHAPEFILE_PART, getFileStem, type NamedBlob } from '../../data/shapefile-parts';
import { isPackedShapefile } from '../recipe/checksums';
import type { SourceFile } from '../pipeline/load';
import type { Project } from '../project/project';
import type { Source } from '../recipe/recipe';
import { toSafeFileName } from './command';

/**
 * The page tells files apart by id, but a directory tells them apart by name. Returns the project with a distinct name
 * for each distinct file, and those files by name.
 */
export function assignFileNames(project: Project): { project: Project; files: NamedBlob[] } {
  const filesByName = new Map<string, SourceFile>();

  function assignName(original: string, file: SourceFile): string {
    let name = original;
    for (let copy = 2; (filesByName.get(name)?.id ?? file.id) !== file.id; copy++)
      name = `${getFileStem(original)}-${copy}${original.slice(getFileStem(original).length)}`;
    filesByName.set(name, file);
    return name;
  }

  function renameSource(source: Source, file: SourceFile): [Source, SourceFile] {
    const name = assignName(source.file, file);
    const attached: [string, SourceFile][] = [];
    const steps = source.steps?.map((step) => {
      if (!('source' in step)) return step;
      const stepFile = file.attached![step.source.file];
      const stepName = assignName(step.source.file, stepFile);
      attached.push([stepName, stepFile]);
      return { ...step, source: { ...step.source, file: stepName } };
    });
    return [
      { ...source, file: name, ...(steps && { steps }) },
      { ...file, attached: Object.fromEntries(attached) },
    ];
  }

  const { recipe } = project;
  const [data, dataFile] = renameSource(recipe.data, project.dataFile);
  const [predict, predictFile] =
    recipe.predict && project.predictFile ? renameSource(recipe.predict, project.predictFile) : [null, null];
  return {
    project: { recipe: { ...recipe, data, predict }, dataFile, predictFile },
    files: [...filesByName].map(([name, { blob }]) => ({ name, blob })),
  };
}

/** A shapefile is several files, and a browser would alter an unsafe name, so those are downloaded inside a zip. */
export function isDownloadedAsZip(name: string): boolean {
  return SHAPEFILE_PART.test(name) || toSafeFileName(name) !== name;
}

export async function createDownload({ name, blob }: NamedBlob): Promise<NamedBlob> {
  // With a known media type, a browser appends its extension to a name that has none.
  if (!isDownloadedAsZip(name)) return { name, blob: new Blob([blob], { type: 'application/octet-stream' }) };
  const { openZip, writeZip } = await import('../../data/zip');
  const bytes = new Uint8Array(await blob.arrayBuffer());
  const parts = (await isPackedShapefile(name, blob)) && openZip(name, bytes);
  const members = parts
    ? Object.fromEntries(parts.paths.map((path) => [getFileStem(name) + path.slice(-4), parts.read(path)]))
    : { [name]: bytes };
  return { name: `${toSafeFileName(name)}.zip`, blob: new Blob([writeZip(members, 0)]) };
}
