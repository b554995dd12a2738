// The memory layout for the kernels of wasm/fft.ts. Transforms are run through fft.ts or circulant.ts.
import type { Matrix } from './matrix';
import { Workspace } from './wasm';

/** The exports of wasm/fft.ts and wasm/fft-line.ts, where each is described. */
// prettier-ignore
interface FftKernels {
  transformLine(plan: number, line: number, scratch: number): number;
  transformRows(plan: number, values: number, height: number, width: number, panels: number, line: number, scratch: number): void;
  inverseTransformRows: FftKernels['transformRows'];
  transformColumns(plan: number, panels: number, count: number, height: number, isInverse: boolean, line: number, scratch: number): void;
  filterColumns(plan: number, panels: number, count: number, height: number, rows: number, gains: number, line: number, scratch: number): void;
}

export type Size = Pick<Matrix, 'rows' | 'columns'>;

/** The smallest length ≥ `minLength` that has no prime factor above 5. */
export function findFastLength(minLength: number): number {
  for (let length = Math.max(1, Math.ceil(minLength)); ; length++) {
    let cofactor = length;
    for (const prime of [2, 3, 5]) while (cofactor % prime === 0) cofactor /= prime;
    if (cofactor === 1) return length;
  }
}

/** The number of non-redundant columns in a real array's spectrum. The others are their conjugates. */
export function getHalfWidth(columns: number): number {
  return (columns >> 1) + 1;
}

/** e^(−2πik/length) for each k < length, with real and imaginary parts interleaved. */
export function computeTwiddles(length: number): Float64Array {
  return new Float64Array(2 * length).map((_, i) =>
    (i % 2 ? Math.sin : Math.cos)((-2 * Math.PI * (i >> 1)) / length),
  );
}

const MAX_CACHED_PLANS = 16;
const planCache = new Map<number, Float64Array>();
let workspace: Workspace<FftKernels> | undefined;
/** The transform whose arrays currently occupy the workspace. */
let activeTransform: StagedFft | undefined;

function allocateArrays(lengths: number[]): Float64Array[] {
  activeTransform = undefined;
  return (workspace ??= new Workspace<FftKernels>()).allocate(...lengths);
}

function createBluesteinPlan(n: number): Float64Array {
  const m = findFastLength(2 * n - 1);
  const inner = getPlan(m);
  const chirp = new Float64Array(2 * n);
  const [plan, line, scratch] = allocateArrays([inner.length, 4 * m, 4 * m]);
  plan.set(inner);
  line.fill(0);
  for (let k = 0; k < n; k++) {
    const angle = (Math.PI * ((k * k) % (2 * n))) / n;
    chirp.set([Math.cos(angle), -Math.sin(angle)], 2 * k);
    for (const lag of [k, (m - k) % m]) line.set([Math.cos(angle) / m, 0, Math.sin(angle) / m], 4 * lag);
  }
  const address = workspace!.kernels.transformLine(plan.byteOffset, line.byteOffset, scratch.byteOffset);
  const filter = (address === line.byteOffset ? line : scratch).filter((_, i) => i % 2 === 0);
  return Float64Array.from([n, ...inner.subarray(1), ...chirp, ...filter]);
}

function getPlan(length: number): Float64Array {
  let plan = planCache.get(length);
  if (!plan) {
    const isFast = findFastLength(length) === length;
    plan = isFast
      ? Float64Array.from([length, length, ...computeTwiddles(length)])
      : createBluesteinPlan(length);
    if (planCache.size >= MAX_CACHED_PLANS) planCache.clear();
    planCache.set(length, plan);
  }
  return plan;
}

/**
 * A transform of size `transformSize`, of an array that is zero outside its leading `block`. All instances share one
 * workspace.
 */
export class StagedFft {
  /** The block's row count, rounded up to a multiple of 4, since the kernels transform four rows at a time. */
  readonly height: number;
  readonly panelCount: number;
  /** `values` and `panels` are views into WASM memory, invalidated when another instance is activated. */
  values!: Float64Array;
  panels!: Float64Array;
  private addresses!: Record<'rowPlan' | 'columnPlan' | 'gains', number> & { buffers: [number, number] };

  constructor(
    private readonly transformSize: Size,
    private readonly block: Size,
    private readonly gains: Float64Array = new Float64Array(),
  ) {
    this.height = 4 * Math.ceil(block.rows / 4);
    this.panelCount = Math.ceil(getHalfWidth(transformSize.columns) / 2);
  }

  activate(): this {
    if (activeTransform === this) return this;
    const inputs = [getPlan(this.transformSize.columns), getPlan(this.transformSize.rows), this.gains];
    // The row pass repeats a line's first element after its last.
    const lineLength = 4 * (Math.max(inputs[0][1], inputs[1][1]) + 1);
    const [values, panels, line, scratch, ...staged] = allocateArrays([
      this.height * this.block.columns,
      4 * this.height * this.panelCount,
      lineLength,
      lineLength,
      ...inputs.map(({ length }) => length),
    ]);
    staged.forEach((array, i) => array.set(inputs[i]));
    const [rowPlan, columnPlan, gains] = staged.map(({ byteOffset }) => byteOffset);
    this.addresses = { rowPlan, columnPlan, gains, buffers: [line.byteOffset, scratch.byteOffset] };
    [this.values, this.panels, activeTransform] = [values, panels, this];
    return this;
  }

  private runRowKernel(kernel: 'transformRows' | 'inverseTransformRows'): void {
    const { values, panels, height, block } = this;
    const { rowPlan, buffers } = this.addresses;
    workspace!.kernels[kernel](
      rowPlan,
      values.byteOffset,
      height,
      block.columns,
      panels.byteOffset,
      ...buffers,
    );
  }

  transformRows(block: Float64Array): void {
    this.values.set(block);
    this.values.fill(0, block.length);
    this.runRowKernel('transformRows');
  }

  /** Inverts the row pass. Returns a view of the block, not yet divided by the size of the transform. */
  inverseTransformRows(): Float64Array {
    this.runRowKernel('inverseTransformRows');
    return this.values.subarray(0, this.block.rows * this.block.columns);
  }

  transformColumns(isInverse: boolean): void {
    const { panels, panelCount, height } = this;
    const { columnPlan, buffers } = this.addresses;
    workspace!.kernels.transformColumns(
      columnPlan,
      panels.byteOffset,
      panelCount,
      height,
      isInverse,
      ...buffers,
    );
  }

  filterColumns(): void {
    const { panels, panelCount, height, block } = this;
    const { columnPlan: plan, gains, buffers } = this.addresses;
    workspace!.kernels.filterColumns(
      plan,
      panels.byteOffset,
      panelCount,
      height,
      block.rows,
      gains,
      ...buffers,
    );
  }

  /** The index in `panels` of an entry's real part. Its imaginary part is at that index + 2. */
  getPanelIndex(row: number, column: number): number {
    return 4 * ((column >> 1) * this.height + row) + (column & 1);
  }
}
