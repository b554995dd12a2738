import { matern, getMaternTable } from './matern';

/** In the order of the codes that the WebAssembly and WGSL kernels use. */
const FAMILIES = ['exponential', 'gaussian', 'spherical', 'matern'] as const;

export type CorrelationFamily = (typeof FAMILIES)[number];

/** A correlation function of r, the distance divided by the range. Only Matérn reads `smoothness`. */
export interface Correlation {
  family: CorrelationFamily;
  smoothness: number;
}

/** The correlation at r ≥ 0, the distance divided by the range. */
export function evaluateCorrelation({ family, smoothness }: Correlation, r: number): number {
  switch (family) {
    case 'exponential':
      return Math.exp(-r);
    case 'gaussian':
      return Math.exp(-r * r);
    case 'spherical':
      return r < 1 ? 1 - 1.5 * r + 0.5 * r ** 3 : 0;
    case 'matern':
      return matern(r, smoothness);
  }
}

/** The family code and the Matérn table (a placeholder for other families) that the WASM and WGSL kernels take. */
export function getKernelArguments({ family, smoothness }: Correlation): {
  code: number;
  table: Float64Array;
} {
  const table = family === 'matern' ? getMaternTable(smoothness) : new Float64Array(1);
  return { code: FAMILIES.indexOf(family), table };
}
