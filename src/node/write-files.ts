// Writes a command's files atomically.
import { existsSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../base/errors';
import { describeFileError } from './file-errors';

/** Its presence says that all the files beside it are of one finished run. */
const COMMIT_MARKER = 'summary.json';

/** The marker is removed first and replaced last, so an interrupted write leaves none. */
function moveInto(
  directory: string,
  temporaryDirectory: string,
  names: string[],
  staleNames: string[],
): void {
  const conflictingName = names.find((name) =>
    statSync(join(directory, name), { throwIfNoEntry: false })?.isDirectory(),
  );
  if (conflictingName) throw new Error(`a directory in it has the name ${conflictingName}`);
  if (names.includes(COMMIT_MARKER)) rmSync(join(directory, COMMIT_MARKER), { force: true });
  for (const name of staleNames) rmSync(join(directory, name), { force: true });
  for (const name of names.toSorted((a, b) => Number(a === COMMIT_MARKER) - Number(b === COMMIT_MARKER)))
    renameSync(join(temporaryDirectory, name), join(directory, name));
}

/**
 * Writes to a hidden temporary directory first. If `directory` is new, the temporary one is renamed to it in one step.
 */
export async function writeFiles(
  directory: string,
  files: Record<string, string | Blob>,
  staleNames: string[] = [],
): Promise<void> {
  const [target, isNew] = [resolve(directory), !existsSync(directory)];
  const temporaryDirectory = join(
    isNew ? dirname(target) : target,
    `.${basename(target)}.${crypto.randomUUID()}.partial`,
  );
  try {
    mkdirSync(temporaryDirectory, { recursive: true });
    for (const [name, contents] of Object.entries(files)) {
      const bytes = typeof contents === 'string' ? contents : new Uint8Array(await contents.arrayBuffer());
      writeFileSync(join(temporaryDirectory, name), bytes, { flush: true });
    }
    if (existsSync(target)) moveInto(target, temporaryDirectory, Object.keys(files), staleNames);
    else renameSync(temporaryDirectory, target);
  } catch (error) {
    throw new InputError(
      `Cannot write to "${directory}": ${describeFileError(error)}. Choose another --out.`,
    );
  } finally {
    if (existsSync(temporaryDirectory)) rmSync(temporaryDirectory, { recursive: true });
  }
}
