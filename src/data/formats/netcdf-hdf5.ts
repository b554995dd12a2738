// The variables of a NetCDF 4 file, which is HDF5 underneath.
import h5wasm, { Dataset, Group, type Attribute } from 'h5wasm';
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import type { ReadJob } from '../read-options';
import type { Variable } from './cf-values';

const TYPES: Record<string, string> = {
  b: 'byte',
  B: 'ubyte',
  h: 'short',
  H: 'ushort',
  i: 'int',
  I: 'uint',
  q: 'int64',
  Q: 'uint64',
  f: 'float',
  d: 'double',
};
const BARE_DIMENSION = /^This is a netCDF dimension but not a netCDF variable/;
/** HDF5's internal attributes, which link variables to dimensions. */
const LINKS = ['DIMENSION_LIST', 'REFERENCE_LIST'];

let lastFileId = 0;

function readAttributeValue({ value }: Attribute): string | number[] {
  if (typeof value === 'string' || (Array.isArray(value) && typeof value[0] === 'string'))
    return String(value);
  return typeof value === 'object' ? Array.from((value ?? []) as ArrayLike<number>, Number) : [Number(value)];
}

function toVariable(dataset: Dataset, name: string): Variable {
  const shape = dataset.shape ?? [];
  const type = TYPES[String(dataset.dtype).slice(-1)] ?? 'string';
  const entries = Object.entries(dataset.attrs).filter(([key]) => !LINKS.includes(key));
  const getDimensionName = (axis: number): string =>
    dataset.get_attached_scales(axis)[0]?.replace(/^.*\//, '') ?? (axis === 0 ? name : `${name}_${axis}`);
  return {
    name,
    type,
    shape,
    dimensions: shape.map((_, axis) => getDimensionName(axis)),
    attributes: Object.fromEntries(entries.map(([key, attribute]) => [key, readAttributeValue(attribute)])),
    floatAttributes: entries.filter(([, { dtype }]) => /^[<>][fd]$/.test(String(dtype))).map(([key]) => key),
    read() {
      const values = dataset.value as ArrayLike<number>;
      if (type === 'string') return Array.from(values, String);
      return Float64Array.from(shape.length > 0 ? values : [Number(values)], Number);
    },
  };
}

function listVariables(group: Group, depth: number): Variable[] {
  return group.keys().flatMap((name) => {
    const member = group.get(name);
    if (member instanceof Dataset) return [toVariable(member, name)];
    return member instanceof Group && depth > 0 ? listVariables(member, depth - 1) : [];
  });
}

/** The variables can be read only within `use`. */
export async function withHdf5Variables<Output>(
  bytes: Uint8Array,
  job: ReadJob,
  use: (variables: Variable[]) => Output,
): Promise<Output> {
  const module = await h5wasm.ready;
  // Otherwise the library prints its errors and carries on with whatever was in memory.
  module.activate_throwing_error_handler();
  const path = `/${++lastFileId}.nc`;
  module.FS.writeFile(path, bytes);
  let file: InstanceType<typeof h5wasm.File> | undefined;
  try {
    file = new h5wasm.File(path, 'r');
    const variables = listVariables(file, 3).filter(
      ({ attributes }) => !BARE_DIMENSION.test(String(attributes.NAME)),
    );
    if (variables.length === 0)
      throw new InputError(`${quote(job.name)} is empty. Choose a file with data in it.`);
    return use(variables);
  } finally {
    file?.close();
    module.FS.unlink(path);
  }
}
