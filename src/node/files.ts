import { existsSync } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { SourceFile } from '../analysis/pipeline/load';
import { listAttachedNames, type Source } from '../analysis/recipe/recipe';
import { InputError } from '../base/errors';
import { createFileTooLargeError, MAX_UNZIPPED_BYTES } from '../data/limits';
import { groupFiles, isShapefilePart, SHAPEFILE_PART } from '../data/shapefile-parts';
import { describeFileError } from './file-errors';

async function readBlob(path: string): Promise<Blob> {
  let size;
  try {
    ({ size } = await stat(path));
    if (size <= MAX_UNZIPPED_BYTES) return new Blob([await readFile(path)]);
  } catch (error) {
    throw new InputError(`Cannot read "${path}": ${describeFileError(error)}. Check the path.`);
  }
  throw createFileTooLargeError(path);
}

/** `path` itself or, for a part of a shapefile, the paths of all its parts. */
export async function listInputParts(path: string): Promise<string[]> {
  if (!SHAPEFILE_PART.test(path)) return [path];
  const names = (await readdir(dirname(path))).filter((name) => isShapefilePart(path, name));
  return names.map((name) => join(dirname(path), name));
}

/** The other parts of a shapefile are found beside it. */
export async function openFile(path: string): Promise<SourceFile> {
  const [id, blob] = [resolve(path), await readBlob(path)];
  if (!SHAPEFILE_PART.test(path)) return { id, blob };
  const paths = await listInputParts(path);
  const parts = await Promise.all(
    paths.map(async (part) => ({ name: basename(part), blob: await readBlob(part) })),
  );
  return { id, blob: paths.some((part) => /\.shp$/i.test(part)) ? (await groupFiles(parts))[0].blob : blob };
}

/** A source's file, with those that its steps name. */
export async function openSource(source: Source): Promise<SourceFile> {
  const file = await openFile(source.file);
  const attached = await Promise.all(
    listAttachedNames(source).map(async (path) => [path, await openFile(path)]),
  );
  return { ...file, attached: Object.fromEntries(attached) };
}

/**
 * The path by which a recipe in `directory` names a file: relative if at most two levels up, so that both can be moved
 * together.
 */
export function toRecipePath(path: string, directory: string): string {
  const segments = relative(directory, path).split(sep);
  return segments.filter((segment) => segment === '..').length <= 2 && !isAbsolute(segments.join(sep))
    ? segments.join('/')
    : resolve(path);
}

/** Finds a recipe's file: relative to the recipe's directory, then beside the recipe, then in the working directory. */
export function resolveRecipePath(file: string, directory: string): string {
  const candidates = [resolve(directory, file), resolve(directory, basename(file)), resolve(file)];
  return candidates.find((candidate) => existsSync(candidate)) ?? candidates[0];
}
