// Reads GeoJSON (one document, or one feature per line), TopoJSON, and plain arrays of records.
import { feature as toFeatures } from 'topojson-client';
import { InputError, getErrorMessage } from '../../base/errors';
import { quote } from '../../base/format';
import { MAX_NESTING_DEPTH, createNestingError } from '../limits';
import { convertRecordsToColumns, type RawTable } from '../raw-table';
import { chooseLayer, type ReadJob } from '../read-options';
import { isObject, convertFeaturesToTable, type JsonObject } from './shapes';

type Topology = Parameters<typeof toFeatures>[0];

const GEOMETRY_TYPES = /^(Multi)?(Point|LineString|Polygon)$|^GeometryCollection$/;
const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const LONG_INTEGER = /:\s*-?\d{16,}\s*[,}]/;
/** Common non-standard extensions of JSON: NaN, Infinity, comments and trailing commas. */
const NON_STANDARD_SYNTAX = new RegExp(
  String.raw`(${STRING})|(\bNaN\b|-?\bInfinity\b)|//[^\n]*|/\*[^*]*\*+(?:[^/*][^*]*\*+)*/|,(?=\s*[\]}])`,
  'g',
);

function checkNesting(name: string, text: string): void {
  let [depth, isInString] = [0, false];
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character === '"') isInString = !isInString;
    else if (isInString) i += Number(character === '\\');
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > MAX_NESTING_DEPTH)
      throw createNestingError(name);
  }
}

/** JSON.parse would round a long id to the nearest double. */
function quoteLongIntegers(text: string): string {
  if (!LONG_INTEGER.test(text)) return text;
  const pattern = new RegExp(String.raw`(${STRING})|:\s*(-?\d{16,})(?=\s*[,}])`, 'g');
  return text.replace(pattern, (_, string?: string, digits?: string) => string ?? `:"${digits}"`);
}

function parseLeniently(name: string, contents: string): unknown {
  checkNesting(name, contents);
  const text = quoteLongIntegers(contents);
  const attempts = [
    (): unknown => JSON.parse(text),
    (): unknown =>
      JSON.parse(
        text.replace(
          NON_STANDARD_SYNTAX,
          (_, string?: string, nonFinite?: string) => string ?? (nonFinite ? 'null' : ''),
        ),
      ),
    (): unknown =>
      text
        .replaceAll('\x1e', '')
        .trim()
        .split(/\s*\n/)
        .map((line): unknown => JSON.parse(line)),
  ];
  let firstError: unknown;
  for (const attempt of attempts) {
    try {
      return attempt();
    } catch (error) {
      firstError ??= error;
    }
  }
  const cause = getErrorMessage(firstError).replace(/\s+/g, ' ');
  throw new InputError(`${quote(name)} is not valid JSON, and may be cut short: ${cause}. Export it again.`);
}

function extractFeatures(root: unknown, job: ReadJob): unknown[] | undefined {
  if (Array.isArray(root)) return isObject(root[0]) && root[0].type === 'Feature' ? root : undefined;
  if (!isObject(root)) return undefined;
  if (root.type === 'FeatureCollection' && Array.isArray(root.features)) return root.features;
  if (root.type === 'Feature') return [root];
  if (GEOMETRY_TYPES.test(String(root.type))) return [{ geometry: root }];
  if (root.type !== 'Topology' || !isObject(root.objects)) return undefined;
  const topology = root as unknown as Topology;
  return extractFeatures(
    toFeatures(topology, topology.objects[chooseLayer(job, 'layer', Object.keys(root.objects))]),
    job,
  );
}

function findDeclaredCrs(root: unknown): string | undefined {
  const properties = isObject(root) && isObject(root.crs) ? root.crs.properties : undefined;
  const declared = isObject(properties) ? (properties.name ?? properties.code) : undefined;
  return declared == null ? undefined : String(declared);
}

export function readJson(text: string, job: ReadJob): RawTable {
  const root = parseLeniently(job.name, text);
  const features = extractFeatures(root, job);
  if (features) return { ...convertFeaturesToTable(features, job), crs: findDeclaredCrs(root) };
  if (Array.isArray(root) && root.length > 0 && root.every(isObject)) {
    const records = root.map((record: JsonObject) => new Map(Object.entries(record)));
    return { rows: root.length, columns: convertRecordsToColumns(job.name, records) };
  }
  throw new InputError(
    `${quote(job.name)} is not a table: it is JSON, but not GeoJSON. Save it as a FeatureCollection.`,
  );
}
