// Reads the variables of a NetCDF 3 file. netcdfjs parses the header, but it keeps padding and treats bytes as
// unsigned, so the values are read from their offsets here.
import { NetCDFReader, type Attribute, type Variable as Entry } from 'netcdfjs';
import { createDamagedFileError, type ReadJob } from '../read-options';
import type { Variable } from './cf-values';

const TYPES: Record<
  string,
  [bytes: number, getter: 'getInt8' | 'getInt16' | 'getInt32' | 'getFloat32' | 'getFloat64']
> = {
  byte: [1, 'getInt8'],
  char: [1, 'getInt8'],
  short: [2, 'getInt16'],
  int: [4, 'getInt32'],
  float: [4, 'getFloat32'],
  double: [8, 'getFloat64'],
};

function readAttributeValue({ type, value }: Attribute): string | number[] {
  if (type === 'char') return String(value);
  const numbers = [value]
    .flat()
    .flatMap((part) => (typeof part === 'object' ? Array.from<number>(part) : Number(part)));
  return type === 'byte' ? [...Int8Array.from(numbers)] : numbers;
}

export function readClassicVariables(bytes: Uint8Array, job: ReadJob): Variable[] {
  const { variables, dimensions, recordDimension } = new NetCDFReader(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const hasOneRecordVariable = variables.filter(({ record }) => record).length === 1;

  function readValues({ type, offset, record }: Entry, shape: number[]): Float64Array {
    const [size, getter] = TYPES[type];
    const recordCount = record ? shape[0] : 1;
    const valuesPerRecord = shape.slice(record ? 1 : 0).reduce((count, length) => count * length, 1);
    const stride = record && !hasOneRecordVariable ? recordDimension.recordStep! : valuesPerRecord * size;
    if (offset + (recordCount - 1) * stride + valuesPerRecord * size > bytes.length)
      throw createDamagedFileError(job, 'some of its values are missing');
    return new Float64Array(recordCount * valuesPerRecord).map((_, i) =>
      view[getter](offset + Math.floor(i / valuesPerRecord) * stride + (i % valuesPerRecord) * size),
    );
  }

  return variables.map((entry) => {
    const shape = entry.dimensions.map((id) => dimensions[id].size || recordDimension.length);
    return {
      name: entry.name,
      type: entry.type,
      dimensions: entry.dimensions.map((id) => dimensions[id].name),
      shape,
      attributes: Object.fromEntries(
        (entry.attributes as Attribute[]).map((attribute) => [attribute.name, readAttributeValue(attribute)]),
      ),
      floatAttributes: (entry.attributes as Attribute[])
        .filter(({ type }) => /float|double/.test(type))
        .map(({ name }) => name),
      read: () => readValues(entry, shape),
    };
  });
}
