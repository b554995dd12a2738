// The only route from a command to the file system: protects the inputs, and removes an earlier run's outputs.
import { existsSync, lstatSync, openAsBlob, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { computeChecksum } from '../analysis/recipe/checksums';
import { EXPORT_NAMES } from '../analysis/exports/catalogue';
import { InputError } from '../base/errors';
import { formatList } from '../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../base/notice';
import { DOCUMENTS } from './documents';
import { listInputParts } from './files';
import { writeFiles } from './write-files';

/** Output file name → checksum of its contents. Stored as `files` in summary.json. */
export type Manifest = Record<string, string>;

const [RECIPE, SUMMARY] = ['recipe.json', 'summary.json'];
/** Every name that some command writes, except the summary. No other file is ever removed. */
const OUTPUT_NAMES = [...EXPORT_NAMES, ...Object.keys(DOCUMENTS), 'ranking.csv'].filter(
  (name) => name !== SUMMARY,
);

/** Device and inode, which are equal for all paths, symbolic links and hard links to one file. */
function getFileId(path: string): string | undefined {
  if (!existsSync(path)) return undefined;
  const { dev, ino } = statSync(path, { bigint: true });
  return `${dev}:${ino}`;
}

export class OutputDirectory {
  /** Input path by file id. */
  private readonly inputs = new Map<string | undefined, string>();

  private constructor(readonly path: string) {}

  /**
   * Call before any work. Throws InputError if writing `outputNames`, recipe.json or summary.json into `path` would
   * replace one of `inputPaths`.
   */
  static async open(path: string, inputPaths: string[], outputNames: string[]): Promise<OutputDirectory> {
    const directory = new OutputDirectory(path);
    for (const inputPath of inputPaths.filter((inputPath) => existsSync(inputPath)))
      for (const part of await listInputParts(inputPath)) directory.inputs.set(getFileId(part), part);
    directory.inputs.delete(undefined);
    directory.assertNoInputReplaced(outputNames);
    return directory;
  }

  private findInput(name: string): string | undefined {
    return this.inputs.get(getFileId(resolve(this.path, name)));
  }

  private assertNoInputReplaced(outputNames: string[]): void {
    for (const name of [...outputNames, RECIPE, SUMMARY]) {
      const inputPath = this.findInput(name);
      if (inputPath !== undefined)
        throw new InputError(
          `The output "${join(this.path, name)}" would replace the input "${inputPath}". Choose another --out.`,
        );
    }
  }

  /** Empty if summary.json is absent, or was not written by a command. */
  private readManifest(): Manifest {
    try {
      return JSON.parse(readFileSync(resolve(this.path, SUMMARY), 'utf8')).files ?? {};
    } catch {
      return {};
    }
  }

  /** False for a link, an unreadable file, or contents that differ from `checksum`. */
  private async isUnmodified(name: string, checksum: string | undefined): Promise<boolean> {
    const path = resolve(this.path, name);
    if (checksum === undefined || !lstatSync(path).isFile()) return false;
    const actual = await openAsBlob(path)
      .then((blob) => computeChecksum(name, blob))
      .catch(() => undefined);
    return actual === checksum;
  }

  /** Classifies the existing files that have an output's name and are not in `manifest`. */
  private async classifyExisting(
    manifest: Manifest,
  ): Promise<{ current: Manifest; stale: string[]; foreign: string[] }> {
    const previous = this.readManifest();
    const [current, stale, foreign]: [Manifest, string[], string[]] = [{}, [], []];
    for (const name of OUTPUT_NAMES) {
      if (name in manifest || !existsSync(resolve(this.path, name))) continue;
      if (this.findInput(name) !== undefined) {
        if (previous[name] !== undefined) foreign.push(name);
      } else if (!(await this.isUnmodified(name, previous[name]))) foreign.push(name);
      else if (previous[RECIPE] === manifest[RECIPE]) current[name] = previous[name];
      else stale.push(name);
    }
    return { current, stale, foreign };
  }

  /**
   * Writes `files` and summary.json, and removes the unmodified outputs of a different recipe.
   * Returns the notices about existing files, which `formatSummary` also receives.
   */
  async write(
    files: Record<string, string | Blob>,
    formatSummary: (manifest: Manifest, notices: Notice[]) => string,
  ): Promise<Notice[]> {
    this.assertNoInputReplaced(Object.keys(files));
    const manifest: Manifest = {};
    for (const [name, contents] of Object.entries(files))
      manifest[name] = await computeChecksum(name, new Blob([contents]));
    const { current, stale, foreign } = await this.classifyExisting(manifest);
    const notices: Notice[] = [];
    if (stale.length > 0)
      notices.push(
        createInfoNotice(`Removed ${formatList(stale, 30)}, which an earlier run wrote from another recipe.`),
      );
    if (foreign.length > 0)
      notices.push(
        createWarningNotice(
          `The output directory already held ${formatList(foreign, 30)}, which this run did not write or replace.`,
        ),
      );
    const summary = formatSummary({ ...current, ...manifest }, notices);
    await writeFiles(this.path, { ...files, [SUMMARY]: summary }, stale);
    return notices;
  }
}
