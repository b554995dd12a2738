// Reads dBase tables. The available libraries round long ids to doubles and keep deleted records, so the fixed-width
// cells are split here and their types are inferred as for any other format.
import { resolveEncoding, createDecoder } from '../code-pages';
import { chooseEncoding, type DeclaredEncoding } from '../decode';
import { checkTableSize } from '../limits';
import type { Cell, RawTable } from '../raw-table';
import { createDamagedFileError, type ReadJob } from '../read-options';

interface FieldSpan {
  name: Uint8Array;
  type: string;
  start: number;
  width: number;
}

const DESCRIPTOR_BYTES = 32;
const [END_OF_FIELDS, DELETED] = [0x0d, 0x2a];
/** Code pages by the header's language byte. 0x57 (the system code page) is the default, so it is uninformative. */
const LANGUAGES: Record<number, number> = {
  0x01: 437,
  0x02: 850,
  0x13: 932,
  0x26: 866,
  0x4d: 936,
  0x4e: 949,
  0x4f: 950,
  0x64: 852,
  0x65: 866,
  0x7a: 936,
  0x7b: 932,
  0xc8: 1250,
  0xc9: 1251,
  0xca: 1254,
  0xcb: 1253,
};

function readFields(header: Uint8Array): FieldSpan[] {
  const fields: FieldSpan[] = [];
  let start = 1;
  for (
    let offset = DESCRIPTOR_BYTES;
    offset + DESCRIPTOR_BYTES <= header.length && header[offset] !== END_OF_FIELDS;
    offset += DESCRIPTOR_BYTES
  ) {
    const padded = header.subarray(offset, offset + 11);
    const name = padded.includes(0) ? padded.subarray(0, padded.indexOf(0)) : padded;
    fields.push({ name, type: String.fromCharCode(header[offset + 11]), start, width: header[offset + 16] });
    start += header[offset + 16];
  }
  return fields;
}

function parseCell(padded: string, type: string): Cell {
  const text = padded.replaceAll('\0', '').trim();
  if (type === 'N' || type === 'F')
    return /^-?\d{16,}$/.test(text) ? text : /^\**$/.test(text) ? null : Number(text.replace(',', '.'));
  if (type === 'D') return /^0*$/.test(text) ? null : text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  if (type === 'L') return /[TY]/i.test(text) ? 'true' : /[FN]/i.test(text) ? 'false' : null;
  return text;
}

function findDeclaredEncoding(cpg: Uint8Array | undefined, language: number): DeclaredEncoding | undefined {
  const cpgEncoding = cpg && resolveEncoding(createDecoder('utf-8')(cpg));
  if (cpgEncoding) return { encoding: cpgEncoding, source: 'The .cpg file' };
  const page = LANGUAGES[language];
  return page ? { encoding: resolveEncoding(String(page))!, source: 'The .dbf file' } : undefined;
}

/**
 * `recordIndices` gives each row's index among the file's `recordCount` records, which include those marked as deleted.
 */
export async function readDbf(
  bytes: Uint8Array,
  job: ReadJob,
  cpg?: Uint8Array,
): Promise<RawTable & { recordIndices: number[]; recordCount: number }> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const [recordCount, headerBytes, recordBytes] = [
    view.getUint32(4, true),
    view.getUint16(8, true),
    view.getUint16(10, true),
  ];
  const fields = readFields(bytes.subarray(0, headerBytes));
  const end = headerBytes + recordCount * recordBytes;
  if (
    end > bytes.length ||
    recordBytes === 0 ||
    fields.some(({ start, width }) => start + width > recordBytes)
  )
    throw createDamagedFileError(job, 'the .dbf is shorter than its header says');
  checkTableSize(job.name, recordCount, fields.length);

  const text = new Blob([
    ...fields.flatMap(({ name }) => [name.slice(), ' ']),
    bytes.slice(headerBytes, end),
  ]);
  const decode = createDecoder(
    await chooseEncoding(new Uint8Array(await text.arrayBuffer()), job, findDeclaredEncoding(cpg, bytes[29])),
  );
  const getRecordOffset = (record: number): number => headerBytes + record * recordBytes;
  const recordIndices = Array.from({ length: recordCount }, (_, record) => record).filter(
    (record) => bytes[getRecordOffset(record)] !== DELETED,
  );
  const columns = fields.map(({ name, type, start, width }) => ({
    name: decode(name),
    cells: recordIndices.map((record) =>
      parseCell(
        decode(bytes.subarray(getRecordOffset(record) + start, getRecordOffset(record) + start + width)),
        type,
      ),
    ),
  }));
  return { rows: recordIndices.length, columns, recordIndices, recordCount };
}
