// What a model's shader module needs of the GPU runtime in shaders/.

export interface Launch {
  /** The WGSL source, which is appended to common.wgsl. */
  kernel: string;
  /** The i32 arguments, in the order of the kernel's Arguments struct. */
  args: number[];
  workgroups: [number, number];
}

export interface Runner {
  /**
   * Concatenates the arrays in one f32 buffer: a number allocates that many zeros, and an Int32Array is copied bit for
   * bit. `plan` receives their offsets, in entries. Returns the last array after the launches, or throws GpuFailure.
   */
  run(
    arrays: (Float64Array | Int32Array | number)[],
    plan: (offsets: number[]) => Launch[],
  ): Promise<Float64Array>;
}
