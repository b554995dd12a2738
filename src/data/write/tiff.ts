// The TIFF container, with bands of doubles. The geotiff library's writer holds only 1,000 bytes of tags, in ASCII.
import { zlibSync } from 'fflate';

export type Tag = [number: number, value: string | Uint16Array | Uint32Array | Float64Array];

const HEADER_BYTES = 8;
const ENTRY_BYTES = 12;
const VALUES_IN_STRIP = 32_768;
const [DEFLATE, BLACK_IS_ZERO, BAND_BY_BAND, FLOATING_POINT] = [8, 1, 2, 3];
/** TIFF's type codes for text, shorts, longs and doubles, by element size in bytes. */
const TYPES: Record<number, number> = { 1: 2, 2: 3, 4: 4, 8: 12 };

/** Typed arrays are little-endian on every machine that runs WebAssembly. */
function getBytes({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** The header and the directory, followed by the values that are too long for their entries. */
function encodeHeader(tags: Tag[]): Uint8Array<ArrayBuffer> {
  const entries = tags
    .toSorted(([a], [b]) => a - b)
    .map(([number, value]) => ({
      number,
      values: typeof value === 'string' ? new TextEncoder().encode(`${value}\0`) : value,
    }));
  const getOverflowSize = ({ byteLength }: ArrayBufferView): number =>
    byteLength > 4 ? byteLength + (byteLength % 2) : 0;
  let nextOffset = HEADER_BYTES + 2 + ENTRY_BYTES * entries.length + 4;
  const head = new Uint8Array(
    entries.reduce((length, { values }) => length + getOverflowSize(values), nextOffset),
  );
  const view = new DataView(head.buffer);
  head.set([0x49, 0x49, 42, 0, HEADER_BYTES]);
  view.setUint16(HEADER_BYTES, entries.length, true);
  entries.forEach(({ number, values }, i) => {
    const offset = HEADER_BYTES + 2 + ENTRY_BYTES * i;
    view.setUint16(offset, number, true);
    view.setUint16(offset + 2, TYPES[values.BYTES_PER_ELEMENT], true);
    view.setUint32(offset + 4, values.length, true);
    if (getOverflowSize(values) > 0) view.setUint32(offset + 8, nextOffset, true);
    head.set(getBytes(values), getOverflowSize(values) > 0 ? nextOffset : offset + 8);
    nextOffset += getOverflowSize(values);
  });
  return head;
}

/** Each band is computed lazily, and is in row-major order from the top left. */
export function writeTiff(width: number, height: number, bands: (() => Float64Array)[], extra: Tag[]): Blob {
  const rowsInStrip = Math.min(height, Math.ceil(VALUES_IN_STRIP / width));
  const strips = bands.flatMap((makeBand) => {
    const [band, length] = [makeBand(), rowsInStrip * width];
    return Array.from({ length: Math.ceil(height / rowsInStrip) }, (_, i) =>
      zlibSync(getBytes(band.subarray(i * length, (i + 1) * length)), { level: 1 }),
    );
  });
  const repeatPerBand = (value: number): Uint16Array => new Uint16Array(bands.length).fill(value);
  const offsets = new Uint32Array(strips.length);
  const tags: Tag[] = [
    [256, Uint32Array.of(width)],
    [257, Uint32Array.of(height)],
    [258, repeatPerBand(64)],
    [259, Uint16Array.of(DEFLATE)],
    [262, Uint16Array.of(BLACK_IS_ZERO)],
    [273, offsets],
    [277, Uint16Array.of(bands.length)],
    [278, Uint32Array.of(rowsInStrip)],
    [279, Uint32Array.from(strips, ({ length }) => length)],
    [284, Uint16Array.of(bands.length > 1 ? BAND_BY_BAND : 1)],
    [339, repeatPerBand(FLOATING_POINT)],
    ...extra,
  ];
  if (bands.length > 1) tags.push([338, new Uint16Array(bands.length - 1)]);
  let nextOffset = encodeHeader(tags).length;
  strips.forEach(({ length }, i) => {
    offsets[i] = nextOffset;
    nextOffset += length;
  });
  return new Blob([encodeHeader(tags), ...(strips as Uint8Array<ArrayBuffer>[])]);
}
