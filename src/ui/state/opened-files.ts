import type { SourceFile } from '../../analysis/pipeline/load';
import { createSourceFile } from '../../analysis/project/project';
import { createFileTooLargeError, MAX_UNZIPPED_BYTES } from '../../data/limits';
import { groupFiles } from '../../data/shapefile-parts';

export interface OpenedFile {
  name: string;
  file: SourceFile;
}

/**
 * Copies `files` into memory, so that the project survives changes on disk. The parts of a shapefile become one file.
 */
export async function copyFiles(files: File[]): Promise<OpenedFile[]> {
  const oversizedFile = files.find(({ size }) => size > MAX_UNZIPPED_BYTES);
  if (oversizedFile) throw createFileTooLargeError(oversizedFile.name);
  const groups = await groupFiles(files.map((file) => ({ name: file.name, blob: file })));
  return Promise.all(
    groups.map(async ({ name, blob }) => ({
      name,
      file: createSourceFile(await new Response(blob.stream()).blob()),
    })),
  );
}

export async function copySingleFile(files: File[]): Promise<OpenedFile> {
  const [first, ...otherFiles] = await copyFiles(files);
  if (otherFiles.length > 0) throw new Error('Choose one file here, or the files of one shapefile.');
  return first;
}
