// A project as one zip: project.json, the data as they were opened, and the results. docs/projects.md has the format.
import * as z from 'zod/mini';
import { InputError, isError } from '../../base/errors';
import { quote } from '../../base/format';
import { formatJson } from '../../base/json';
import { checkUnzippedSize } from '../../data/limits';
import { createDamagedFileError } from '../../data/read-options';
import { openZip, writeZip, type Archive } from '../../data/zip';
import {
  listProjectFiles,
  createSourceFile,
  getFileKeys,
  assembleProject,
  type Outcome,
  type SavedWork,
} from './project';
import { parseRecipe } from '../recipe/recipe-file';

export const PROJECT_VERSION = 1;

const FORMAT = 'isopleth-project';
const MAP_PATH = 'results/map.json';
const ARRAYS = { Float64Array, Float32Array, Int32Array, Uint8Array };

const schema = z.object({
  recipe: z.unknown(),
  files: z.object({
    data: z.string(),
    attached: z.record(z.string(), z.string()),
    predict: z.nullable(z.string()),
  }),
});

type Members = Record<string, Uint8Array>;

const encodeText = (text: string): Uint8Array => new TextEncoder().encode(text);
const readBytes = async (blob: Blob): Promise<Uint8Array> => new Uint8Array(await blob.arrayBuffer());

/** JSON has no typed arrays and no NaN, so the first go to members of their own and the second is spelled out. */
function packOutcome(outcome: Outcome): Members {
  const members: Members = {};
  const text = JSON.stringify(outcome, (_, value: unknown) => {
    if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
    if (!ArrayBuffer.isView(value)) return value;
    const path = `results/arrays/${Object.keys(members).length}`;
    members[path] = new Uint8Array(value.buffer, value.byteOffset, value.byteLength).slice();
    return { $array: value.constructor.name, path };
  });
  return { [MAP_PATH]: encodeText(text), ...members };
}

function unpackOutcome(archive: Archive): Outcome {
  return JSON.parse(new TextDecoder().decode(archive.read(MAP_PATH)), (_, value) => {
    if (typeof value?.$number === 'string') return Number(value.$number);
    if (!Object.hasOwn(ARRAYS, value?.$array)) return value;
    return new ARRAYS[value.$array as keyof typeof ARRAYS](archive.read(value.path).slice().buffer);
  });
}

/** `tables` are results in the formats of the command line, by file name. */
export async function writeProject(
  { project, outcome }: SavedWork,
  tables: Record<string, Blob> = {},
): Promise<Blob> {
  const files = listProjectFiles(project);
  const manifest = {
    format: FORMAT,
    version: PROJECT_VERSION,
    recipe: project.recipe,
    files: getFileKeys(project, (file) => `data/${files.indexOf(file)}`),
  };
  const members: Members = {
    'project.json': encodeText(formatJson(manifest)),
    ...(outcome && packOutcome(outcome)),
  };
  for (const [i, { blob }] of files.entries()) members[`data/${i}`] = await readBytes(blob);
  for (const [name, blob] of Object.entries(tables)) members[`results/${name}`] = await readBytes(blob);
  // What could not be opened again must not be saved.
  checkUnzippedSize(
    'The project',
    Object.values(members).reduce((total, { length }) => total + length, 0),
  );
  return new Blob([writeZip(members, 1)]);
}

function unpackProject(name: string, archive: Archive): SavedWork {
  const manifest =
    archive.paths.includes('project.json') &&
    JSON.parse(new TextDecoder().decode(archive.read('project.json')));
  if (manifest?.format !== FORMAT)
    throw new InputError(`${quote(name)} is not an Isopleth project. Choose one that Isopleth saved.`);
  if (manifest.version > PROJECT_VERSION)
    throw new InputError(
      `${quote(name)} comes from a newer Isopleth (project version ${manifest.version}). Update to open it.`,
    );
  const { recipe, files } = schema.parse(manifest);
  return {
    project: assembleProject(parseRecipe(name, JSON.stringify(recipe)), files, (path) =>
      createSourceFile(new Blob([archive.read(path)])),
    ),
    outcome: archive.paths.includes(MAP_PATH) ? unpackOutcome(archive) : undefined,
  };
}

export async function readProject(name: string, blob: Blob): Promise<SavedWork> {
  checkUnzippedSize(name, blob.size);
  try {
    return unpackProject(name, openZip(name, await readBytes(blob)));
  } catch (error) {
    throw isError(error, InputError)
      ? error
      : createDamagedFileError({ name }, 'its description cannot be read');
  }
}
