// Decompresses zip and gzip files within the size limits, and verifies their checksums.
import crc from 'crc-32';
import { Gunzip, unzipSync, zipSync, type UnzipFileInfo } from 'fflate';
import { InputError } from '../base/errors';
import { quote } from '../base/format';
import { checkFileSize, checkUnzippedSize } from './limits';
import { createDamagedFileError } from './read-options';

export interface Archive {
  /** The paths of the members, without hidden and operating-system files. */
  paths: string[];
  read(path: string): Uint8Array<ArrayBuffer>;
}

interface EntryIntegrity {
  checksum: number;
  isEncrypted: boolean;
}

const HIDDEN = /(^|\/)(__MACOSX\/|\.)|\/$|(^|\/)(thumbs\.db|desktop\.ini)$/i;
const [END_SIGNATURE, ENTRY_SIGNATURE] = [0x06054b50, 0x02014b50];
const ENTRY_BYTES = 46;
const GZIP_CHUNK_BYTES = 1 << 14;

/** Reads the central directory, in order. fflate neither verifies checksums nor detects encryption. */
function readIntegrityFields(bytes: Uint8Array): EntryIntegrity[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let end = bytes.length - 22;
  while (view.getUint32(end, true) !== END_SIGNATURE) end--;
  const checks = [];
  let offset = view.getUint32(end + 16, true);
  // A zip64 file stores the directory's offset in a separate record.
  if (offset === 0xffffffff) offset = view.getUint32(view.getUint32(end - 12, true) + 48, true);
  while (view.getUint32(offset, true) === ENTRY_SIGNATURE) {
    checks.push({ checksum: view.getInt32(offset + 16, true), isEncrypted: (bytes[offset + 8] & 1) === 1 });
    offset +=
      ENTRY_BYTES + [28, 30, 32].reduce((length, field) => length + view.getUint16(offset + field, true), 0);
  }
  return checks;
}

function readDirectory(name: string, bytes: Uint8Array): (UnzipFileInfo & EntryIntegrity)[] {
  const entries: (UnzipFileInfo & EntryIntegrity)[] = [];
  try {
    const checks = readIntegrityFields(bytes);
    const recordEntry = (entry: UnzipFileInfo): boolean => {
      if (entries.length === checks.length) throw new RangeError('The directory is shorter than it says.');
      entries.push({ ...entry, ...checks[entries.length] });
      return false;
    };
    unzipSync(bytes, { filter: recordEntry });
  } catch {
    throw createDamagedFileError({ name }, 'its list of contents cannot be read');
  }
  return entries;
}

export function openZip(name: string, bytes: Uint8Array): Archive {
  const entries = readDirectory(name, bytes);
  checkUnzippedSize(
    name,
    entries.reduce((total, { originalSize }) => total + originalSize, 0),
  );
  const paths = entries.map((entry) => entry.name.replaceAll('\\', '/').replace(/^\.\//, ''));
  return {
    paths: paths.filter((path) => !HIDDEN.test(path)),
    read(path) {
      const index = paths.indexOf(path);
      if (index < 0) throw createDamagedFileError({ name }, `it lacks ${quote(path)}`);
      if (entries[index].isEncrypted)
        throw new InputError(`${quote(name)} has a password. Unzip it, and open the files.`);
      let contents: Uint8Array | undefined;
      try {
        [contents] = Object.values(
          unzipSync(bytes, { filter: (entry) => entry.name === entries[index].name }),
        );
      } catch (error) {
        if (/compression/.test(String(error)))
          throw new InputError(
            `${quote(name)} uses an unsupported compression method. Unzip it, and open the files.`,
          );
      }
      if (!contents || crc.buf(contents) !== entries[index].checksum)
        throw createDamagedFileError({ name }, `${quote(path)} fails its checksum`);
      return contents as Uint8Array<ArrayBuffer>;
    },
  };
}

/** With `level` 0 the files are stored without compression, which is fast. */
export function writeZip(files: Record<string, Uint8Array>, level: 0 | 1): Uint8Array<ArrayBuffer> {
  return zipSync(files, { level }) as Uint8Array<ArrayBuffer>;
}

export async function gunzip(name: string, bytes: Uint8Array): Promise<Uint8Array> {
  const parts: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  const stream = new Gunzip((part) => {
    checkFileSize(name, (size += part.length));
    parts.push(part as Uint8Array<ArrayBuffer>);
  });
  for (let offset = 0; offset < bytes.length; offset += GZIP_CHUNK_BYTES)
    stream.push(bytes.subarray(offset, offset + GZIP_CHUNK_BYTES), offset + GZIP_CHUNK_BYTES >= bytes.length);
  const contents = new Uint8Array(await new Blob(parts).arrayBuffer());
  const trailer = new DataView(bytes.buffer, bytes.byteOffset + bytes.length - 8);
  // The trailer of a multi-member gzip file covers only the last member.
  const last = contents.subarray(Math.max(0, size - trailer.getUint32(4, true)));
  if (crc.buf(last) !== trailer.getInt32(0, true))
    throw createDamagedFileError({ name }, 'it fails its checksum');
  return contents;
}
