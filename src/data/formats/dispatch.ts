// Detects a file's format from its contents, never its name, and loads the reader on demand.
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import { decodeText } from '../decode';
import type { FileContents } from '../raster';
import type { RawTable } from '../raw-table';
import type { ReadJob } from '../read-options';

type Reader = (bytes: Uint8Array, job: ReadJob, depth: number) => Promise<FileContents>;

/** This allows a gzip inside a zip; deeper nesting is unlikely to be intended. */
const MAX_ARCHIVE_DEPTH = 2;
const SIGNATURE_BYTES = 16;

function createArchiveReader(
  read: (
    bytes: Uint8Array,
    job: ReadJob,
    readInner: (bytes: Uint8Array, job: ReadJob) => Promise<FileContents>,
  ) => Promise<FileContents>,
): Reader {
  return (bytes, job, depth) => {
    if (depth >= MAX_ARCHIVE_DEPTH)
      throw new InputError(`${quote(job.name)} has too many nested archives. Unzip it, and open the files.`);
    return read(bytes, job, (inner, innerJob) => readContents(inner, innerJob, depth + 1));
  };
}

const readClassic: Reader = async (bytes, job) =>
  (await import('./netcdf')).readNetCdf(
    (await import('./netcdf-classic')).readClassicVariables(bytes, job),
    job,
  );

const readHdf5: Reader = async (bytes, job) => {
  const { readNetCdf } = await import('./netcdf');
  return (await import('./netcdf-hdf5')).withHdf5Variables(bytes, job, (variables) =>
    readNetCdf(variables, job),
  );
};

const rejectCdf5: Reader = (_, job) => {
  throw new InputError(`${quote(job.name)} is in NetCDF's rare CDF-5 form. Convert it with nccopy -k nc4.`);
};

/** Readers by file signature: the first bytes, in hexadecimal. */
const BINARY_FORMATS: [RegExp, Reader][] = [
  [/^504b0[35]/, createArchiveReader(async (...args) => (await import('./archive')).readArchive(...args))],
  [
    /^1f8b08/,
    createArchiveReader(async (bytes, job, readInner) =>
      readInner(await (await import('../zip')).gunzip(job.name, bytes), job),
    ),
  ],
  [/^0000270a/, async (shp, job) => (await import('./shapefile')).readShapefile({ shp }, job)],
  [
    /^53514c69746520666f726d61742033/,
    async (bytes, job) => (await import('./geopackage')).readGeoPackage(bytes, job),
  ],
  [/^66676203/, async (bytes, job) => (await import('./flatgeobuf')).readFlatGeobuf(bytes, job)],
  [/^5041523115/, async (bytes, job) => (await import('./parquet')).readParquet(bytes, job)],
  [/^(49492[ab]00|4d4d002[ab])/, async (bytes, job) => (await import('./geotiff')).readGeoTiff(bytes, job)],
  [/^4344460[12]/, readClassic],
  [/^43444605/, rejectCdf5],
  [/^89484446/, readHdf5],
  [/^d0cf11e0/, async (bytes, job) => (await import('./spreadsheet')).readSpreadsheet(bytes, job)],
  [/^[08]3..0[1-9a-c][01]/, async (bytes, job) => (await import('./dbf')).readDbf(bytes, job)],
];

/** Strips the code fence from text that was copied from Markdown. */
function stripCodeFence(text: string): string {
  const openingFence = /^```\w*\r?\n/.exec(text)?.[0];
  const end = openingFence ? text.lastIndexOf('```') : 0;
  return end > 0 ? text.slice(openingFence!.length, end) : text;
}

async function readText(bytes: Uint8Array, job: ReadJob): Promise<RawTable> {
  const text = stripCodeFence(await decodeText(bytes.subarray(bytes[0] === 0x1e ? 1 : 0), job));
  const prefix = text.slice(0, 10_000).trimStart();
  if (text.trim() === '') throw new InputError(`${quote(job.name)} is empty. Choose a file with data in it.`);
  if (/^<[?!a-z]/i.test(prefix) && !/^<[^>\n]*>[,;\t]/.test(prefix))
    return (await import('./xml')).readXml(text, job);
  if (/^(\{|\[\s*[[{\]"\d-]|\/[/*][^]*?\n\s*\{)/.test(prefix))
    return (await import('./json')).readJson(text, job);
  if (/^(PROJCS|GEOGCS)\[/.test(prefix))
    throw new InputError(
      `${quote(job.name)} is only a coordinate system. Open it together with its .shp and .dbf.`,
    );
  return (await import('./csv')).readCsv(text, job);
}

export function readContents(bytes: Uint8Array, job: ReadJob, depth = 0): Promise<FileContents> {
  const signature = Array.from(bytes.subarray(0, SIGNATURE_BYTES), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
  const reader = BINARY_FORMATS.find(([pattern]) => pattern.test(signature))?.[1] ?? readText;
  return reader(bytes, job, depth);
}
