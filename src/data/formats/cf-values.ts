// Decodes a NetCDF variable by the CF conventions: values are unpacked, and fill values become missing.
import type { Cell } from '../raw-table';
import { createCfTimeFormatter } from './cf-time';

export interface Variable {
  name: string;
  /** The NetCDF type name: short, float, char and so on. */
  type: string;
  dimensions: string[];
  shape: number[];
  attributes: Record<string, string | number[]>;
  /** The attributes that are stored as floating-point numbers. */
  floatAttributes: string[];
  /** Returns the stored values in row-major order. */
  read(): Float64Array | string[];
}

/** The NetCDF library's default fill values, which apply unless the variable has a _FillValue. */
const DEFAULT_FILLS: Record<string, number> = {
  short: -32767,
  ushort: 65535,
  int: -2147483647,
  uint: 4294967295,
  float: 9.969209968386869e36,
  double: 9.969209968386869e36,
};
const UNSIGNED_OFFSETS: Record<string, number> = { byte: 2 ** 8, short: 2 ** 16, int: 2 ** 32 };

export function getTextAttribute({ attributes }: Variable, name: string): string | undefined {
  const value = attributes[name];
  return typeof value === 'string' ? value : undefined;
}

function getNumericAttribute({ attributes }: Variable, name: string): number[] {
  const value = attributes[name] ?? [];
  return typeof value === 'string' ? [Number.parseFloat(value)] : value;
}

export function unpackValues(variable: Variable): Float64Array {
  const { type } = variable;
  const unsignedOffset = /true/i.test(getTextAttribute(variable, '_Unsigned') ?? '')
    ? (UNSIGNED_OFFSETS[type] ?? 0)
    : 0;
  const toStoredType = (value: number): number =>
    type === 'float' ? Math.fround(value) : value < 0 ? value + unsignedOffset : value;
  const getStoredAttribute = (name: string): number[] =>
    getNumericAttribute(variable, name).map(toStoredType);
  const fills = [
    getStoredAttribute('_FillValue')[0] ?? DEFAULT_FILLS[type],
    ...getStoredAttribute('missing_value'),
  ];
  const [[scale = 1], [offset = 0]] = [
    getNumericAttribute(variable, 'scale_factor'),
    getNumericAttribute(variable, 'add_offset'),
  ];
  const [
    low = getStoredAttribute('valid_min')[0] ?? -Infinity,
    high = getStoredAttribute('valid_max')[0] ?? Infinity,
  ] = getStoredAttribute('valid_range');

  const values = (variable.read() as Float64Array).map(toStoredType);
  const isValid = (value: number): boolean => value >= low && value <= high;
  const unpack = (value: number): number => value * scale + offset;
  // The range should be in packed units, but some reanalyses give it unpacked, which its type then shows.
  const isRangeUnpacked =
    !/float|double/.test(type) && variable.floatAttributes.some((name) => name.startsWith('valid_'));
  return values.map((value) =>
    fills.includes(value) || !Number.isFinite(value) || !isValid(isRangeUnpacked ? unpack(value) : value)
      ? NaN
      : unpack(value),
  );
}

/** Converts times to ISO dates, and character arrays to strings. */
export function decodeCells(variable: Variable): Cell[] | Float64Array {
  if (variable.type === 'string') return variable.read();
  if (variable.type === 'char') {
    const [codes, width] = [Uint8Array.from(variable.read() as Float64Array), variable.shape.at(-1) ?? 1];
    const decodeString = (i: number): string =>
      new TextDecoder().decode(codes.subarray(i * width, (i + 1) * width)).replaceAll('\0', '');
    return Array.from({ length: codes.length / width }, (_, i) => decodeString(i));
  }
  const values = unpackValues(variable);
  const formatTime = createCfTimeFormatter(
    getTextAttribute(variable, 'units') ?? '',
    getTextAttribute(variable, 'calendar'),
  );
  return formatTime
    ? Array.from(values, (value) => (Number.isNaN(value) ? null : formatTime(value)))
    : values;
}
