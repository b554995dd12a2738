// The classic NetCDF container with 64-bit offsets, which every NetCDF program reads. netcdfjs only reads it.
import { encodeUint32BigEndian } from '../../base/bytes';

/** Numbers are doubles, unless they come as bytes. */
export type Attributes = Record<string, string | number | number[] | Int8Array | undefined>;

export interface NetCdfVariable {
  name: string;
  type: keyof typeof TYPES;
  dimensions: string[];
  attributes: Attributes;
  /** The values in row-major order: doubles encoded by `encodeDoubles`, and other types as raw bytes. */
  parts: BlobPart[];
}

const TYPES = { byte: 1, char: 2, double: 6 };
const [DIMENSIONS, VARIABLES, ATTRIBUTES] = [10, 11, 12];
const MAGIC = Uint8Array.of(0x43, 0x44, 0x46, 2);

type Bytes = Uint8Array<ArrayBuffer>;

export function encodeDoubles(values: ArrayLike<number>): Bytes {
  const view = new DataView(new ArrayBuffer(8 * values.length));
  for (let i = 0; i < values.length; i++) view.setFloat64(8 * i, values[i]);
  return new Uint8Array(view.buffer);
}

/** Encodes strings as the zero-padded rows of a character array. */
export function encodeCharacterArray(texts: string[]): { width: number; bytes: Bytes } {
  const encoded = texts.map((text) => new TextEncoder().encode(text));
  const width = encoded.reduce((maxWidth, { length }) => Math.max(maxWidth, length), 1);
  const bytes = new Uint8Array(width * texts.length);
  encoded.forEach((text, i) => bytes.set(text, i * width));
  return { width, bytes };
}

const createPadding = (length: number): Bytes => new Uint8Array(-length & 3);

function encodeWithCount(bytes: Bytes, count = bytes.length): Bytes[] {
  return [encodeUint32BigEndian(count), bytes, createPadding(bytes.length)];
}

const encodeText = (text: string): Bytes[] => encodeWithCount(new TextEncoder().encode(text));

function encodeList(tag: number, items: Bytes[][]): Bytes[] {
  return [encodeUint32BigEndian(items.length > 0 ? tag : 0, items.length), ...items.flat()];
}

function encodeAttributeValue(value: NonNullable<Attributes[string]>): Bytes[] {
  if (typeof value === 'string') return [encodeUint32BigEndian(TYPES.char), ...encodeText(value)];
  if (value instanceof Int8Array)
    return [encodeUint32BigEndian(TYPES.byte), ...encodeWithCount(Uint8Array.from(value))];
  const values = [value].flat();
  return [encodeUint32BigEndian(TYPES.double), ...encodeWithCount(encodeDoubles(values), values.length)];
}

function encodeAttributes(attributes: Attributes): Bytes[] {
  const items = Object.entries(attributes).flatMap(([name, value]) =>
    value === undefined || value === '' ? [] : [[...encodeText(name), ...encodeAttributeValue(value)]],
  );
  return encodeList(ATTRIBUTES, items);
}

export function writeNetCdf(
  dimensions: Record<string, number>,
  variables: NetCdfVariable[],
  attributes: Attributes,
): Blob {
  const names = Object.keys(dimensions);
  const bodies = variables.map(({ parts }) => {
    const body = new Blob(parts);
    return new Blob([body, createPadding(body.size)]);
  });
  const encodeHeader = (start: number): Blob => {
    let offset = start;
    const entries = variables.map((variable, i) => {
      const sizeAndOffset = encodeUint32BigEndian(
        bodies[i].size,
        Math.floor(offset / 2 ** 32),
        offset % 2 ** 32,
      );
      offset += bodies[i].size;
      return [
        ...encodeText(variable.name),
        encodeUint32BigEndian(
          variable.dimensions.length,
          ...variable.dimensions.map((name) => names.indexOf(name)),
        ),
        ...encodeAttributes(variable.attributes),
        encodeUint32BigEndian(TYPES[variable.type]),
        sizeAndOffset,
      ];
    });
    const sizes = names.map((name) => [...encodeText(name), encodeUint32BigEndian(dimensions[name])]);
    const lists = [
      encodeList(DIMENSIONS, sizes),
      encodeAttributes(attributes),
      encodeList(VARIABLES, entries),
    ];
    return new Blob([MAGIC, encodeUint32BigEndian(0), ...lists.flat()]);
  };
  return new Blob([encodeHeader(encodeHeader(0).size), ...bodies]);
}
