// Checksums by which a recipe detects that an input file has changed.
import crc from 'crc-32';
import { quote } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import { SHAPEFILE_PART } from '../../data/shapefile-parts';
import { getColumnRule } from '../../data/read-options';
import type { SourceFile } from '../pipeline/load';
import type { Project } from '../project/project';
import { listSources, type Recipe, type Source, type Step } from './recipe';

const CHUNK_BYTES = 1 << 24;

export async function isPackedShapefile(name: string, blob: Blob): Promise<boolean> {
  return SHAPEFILE_PART.test(name) && (await blob.slice(0, 4).text()) === 'PK\x03\x04';
}

/** A shapefile's parts were packed into a zip, whose own bytes hold the time of packing. */
async function* readChunks(name: string, blob: Blob): AsyncGenerator<Uint8Array> {
  if (await isPackedShapefile(name, blob)) {
    const archive = (await import('../../data/zip')).openZip(name, new Uint8Array(await blob.arrayBuffer()));
    const getExtension = (path: string): string => path.slice(-3).toLowerCase();
    yield* archive.paths.toSorted((a, b) => (getExtension(a) < getExtension(b) ? -1 : 1)).map(archive.read);
    return;
  }
  for (let offset = 0; offset < blob.size; offset += CHUNK_BYTES)
    yield new Uint8Array(await blob.slice(offset, offset + CHUNK_BYTES).arrayBuffer());
}

/** The CRC-32 and the length. They guard against accidents, not forgery, and need no secure page as SubtleCrypto does. */
export async function computeChecksum(name: string, blob: Blob): Promise<string> {
  let [sum, length] = [0, 0];
  for await (const bytes of readChunks(name, blob)) {
    sum = crc.buf(bytes, sum);
    length += bytes.length;
  }
  return `crc32:${(sum >>> 0).toString(16).padStart(8, '0')}:${length}`;
}

async function addSourceChecksums(source: Source, file: SourceFile | null | undefined): Promise<Source> {
  if (!file) return source;
  const addStepChecksums = async (step: Step): Promise<Step> =>
    'source' in step
      ? {
          ...step,
          source: await addSourceChecksums(step.source, getColumnRule(file.attached, step.source.file)),
        }
      : step;
  const steps = source.steps && (await Promise.all(source.steps.map(addStepChecksums)));
  return { ...source, ...(steps && { steps }), checksum: await computeChecksum(source.file, file.blob) };
}

/** The recipe, with the checksum of each of its files as it is now. */
export async function addChecksums({ recipe, dataFile, predictFile }: Project): Promise<Recipe> {
  return {
    ...recipe,
    data: await addSourceChecksums(recipe.data, dataFile),
    predict: recipe.predict && (await addSourceChecksums(recipe.predict, predictFile)),
  };
}

/** Why a stored recipe may not give the numbers that it gave. */
export async function listReproducibilityWarnings(
  project: Project,
): Promise<{ changes: Notice[]; stop: Notice[] }> {
  const [before, now] = [project.recipe, await addChecksums(project)].map(listSources);
  const changed = before.filter(({ checksum }, i) => checksum !== undefined && checksum !== now[i].checksum);
  const changes = [...new Set(changed.map(({ file }) => file))].map((file) =>
    createWarningNotice(
      `The file ${quote(file)} has changed since the recipe was written, so the results may differ from the earlier ones.`,
    ),
  );
  const stopped = createWarningNotice(
    'The recipe comes from a fit that was stopped early. This one runs to its end, so its numbers differ from that one’s.',
  );
  return { changes, stop: project.recipe.stoppedEarly ? [stopped] : [] };
}
