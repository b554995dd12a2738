// Copies arrays into WASM memory for one operation. A factor that consecutive operations use is copied only once.
import { Workspace, type Kernels } from './wasm';

/** An array to copy, or a number of f64 entries to allocate without initialising them. */
export type Staged = Float64Array | Int32Array | number;

/** A view of the start of a staged array as `length` 32-bit integers. */
export function viewAsInt32(buffer: Float64Array, length: number): Int32Array {
  return new Int32Array(buffer.buffer, buffer.byteOffset, length);
}

export class Stager<ExtraKernels = unknown> {
  private workspace?: Workspace<ExtraKernels>;
  /** The first input of the last call to `stage`, while its copy in WASM memory is still valid. */
  private resident?: Staged;

  /** Returns the kernels and a view into WASM memory for each input. The next call invalidates the views. */
  readonly stage = (...inputs: Staged[]): [Kernels & ExtraKernels, ...Float64Array[]] => {
    this.workspace ??= new Workspace<ExtraKernels>();
    const arrays = this.workspace.allocate(
      ...inputs.map((input) => (typeof input === 'number' ? input : Math.ceil(input.byteLength / 8))),
    );
    inputs.forEach((input, i) => {
      if (typeof input === 'number' || (i === 0 && input === this.resident)) return;
      (input instanceof Int32Array ? viewAsInt32(arrays[i], input.length) : arrays[i]).set(input);
    });
    this.resident = undefined;
    return [this.workspace.kernels, ...arrays];
  };

  /** Declares that the first staged array now equals `values`, which must never be modified afterwards. */
  readonly keepResident = (values: Float64Array): Float64Array => (this.resident = values);
}
