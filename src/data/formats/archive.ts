// Reads a zip: a workbook, shapefiles, a KMZ document, or any other supported files.
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import { checkFileSize } from '../limits';
import { isShapefilePart } from '../shapefile-parts';
import type { FileContents } from '../raster';
import { chooseLayer, type ReadJob } from '../read-options';
import { openZip, writeZip, type Archive } from '../zip';

const READABLE =
  /\.(shp|dbf|gpkg|geojson|topojson|json|fgb|parquet|geoparquet|kml|gpx|tiff?|nc4?|xlsx|xls|ods|csv|tsv|txt)$/i;
const WORKBOOK_PART = /^(xl\/workbook\.(xml|bin)|content\.xml)$/;
const DOCUMENTATION = /(^|\/)(read_?me|licen[cs]e|metadata)[^/]*$/i;

/** Lists the readable members, those with geometry first. A shapefile's sidecar files are omitted. */
function listMembers({ paths, read }: Archive): string[] {
  // A KMZ's main document may only link to the others.
  const isIndex = (path: string): boolean =>
    path === 'doc.kml' && !new TextDecoder().decode(read(path)).includes('Placemark');
  const getDirectory = (path: string): string => path.replace(/[^/]*$/, '');
  const isSidecar = (path: string): boolean =>
    paths.some(
      (shapefilePath) =>
        shapefilePath !== path &&
        /\.shp$/i.test(shapefilePath) &&
        getDirectory(shapefilePath) === getDirectory(path) &&
        isShapefilePart(shapefilePath, path),
    );
  const getRank = (path: string): number =>
    /\.shp$/i.test(path) ? 0 : /\.(csv|tsv|txt|dbf|json)$/i.test(path) ? 2 : 1;
  return paths
    .filter((path) => READABLE.test(path) && !DOCUMENTATION.test(path) && !isSidecar(path) && !isIndex(path))
    .sort((a, b) => getRank(a) - getRank(b));
}

async function readShapefileIn(archive: Archive, path: string, job: ReadJob): Promise<FileContents> {
  const readSidecar = (extension: string): Uint8Array | undefined => {
    const expectedPath = path.slice(0, -3).toLowerCase() + extension;
    const actualPath = archive.paths.find((other) => other.toLowerCase() === expectedPath);
    return actualPath === undefined ? undefined : archive.read(actualPath);
  };
  const { readShapefile } = await import('./shapefile');
  return readShapefile(
    { shp: archive.read(path), dbf: readSidecar('dbf'), prj: readSidecar('prj'), cpg: readSidecar('cpg') },
    job,
  );
}

export async function readArchive(
  bytes: Uint8Array,
  job: ReadJob,
  readMember: (bytes: Uint8Array, job: ReadJob) => Promise<FileContents>,
): Promise<FileContents> {
  const archive = openZip(job.name, bytes);
  if (archive.paths.includes('project.json'))
    throw new InputError(
      `${quote(job.name)} is a project, not a data file. Open it on its own, or give it to isopleth run.`,
    );
  if (archive.paths.some((path) => WORKBOOK_PART.test(path))) {
    // The workbook is decompressed here, where sizes and checksums are verified, and repacked without compression.
    const parts = archive.paths
      .filter((path) => !/\/(media|embeddings)\//.test(path))
      .map((path) => [path, archive.read(path)]);
    return (await import('./spreadsheet')).readSpreadsheet(writeZip(Object.fromEntries(parts), 0), job);
  }

  const members = listMembers(archive);
  const requested = job.reading.layer;
  const requestedMember =
    members.find((member) => requested === member || requested?.startsWith(`${member}/`)) ??
    members.find((member) => requested !== undefined && isShapefilePart(`${requested}.shp`, member));
  const isLayerOfOnlyMember = members.length === 1 && !requestedMember;
  const path = chooseLayer(
    { ...job, reading: { layer: requestedMember ?? (isLayerOfOnlyMember ? undefined : requested) } },
    'file',
    members,
  );
  if (/\.shp$/i.test(path)) return readShapefileIn(archive, path, job);

  const contents = archive.read(path);
  checkFileSize(path, contents.length);
  const layer = isLayerOfOnlyMember ? requested : requested?.slice(path.length + 1) || undefined;
  const memberJob: ReadJob = { ...job, name: path, reading: { ...job.reading, layer }, guesses: [] };
  const memberContents = await readMember(contents, memberJob);
  const qualifyLayerName = (name: string): string => (members.length > 1 ? `${path}/${name}` : name);
  for (const guess of memberJob.guesses)
    job.guesses.push(
      guess.choices
        ? { ...guess, value: qualifyLayerName(guess.value), choices: guess.choices.map(qualifyLayerName) }
        : guess,
    );
  return memberContents;
}
