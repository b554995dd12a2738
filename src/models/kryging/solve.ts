// The latent surface x̂ = ΣVz after k Golub–Kahan steps.
import { GpuFailure } from '../../base/errors';
import type { Backend } from '../../numeric/backend';
import { createCpuProduct, type Circulant, type CirculantProduct } from '../../numeric/circulant';
import type { Size } from '../../numeric/fft-workspace';
import { dot } from '../../numeric/matrix';
import { Bidiagonalisation, DampedSolution } from './golub-kahan';
import { countNodes } from './lattice';
import type { Mapping } from './mapping';

/** On the GPU the products are in f32, so the caller must check them. */
async function createProduct(backend: Backend, circulant: Circulant, block: Size): Promise<CirculantProduct> {
  if (backend.kind === 'cpu') return createCpuProduct(circulant, block);
  return (await backend.load!(() => import('./shaders/fft'))).product(circulant, block);
}

/** The linear system, as plain data that any worker can solve. */
export interface System {
  lattice: Size;
  mapping: Mapping;
  circulant: Circulant;
  /** τ² / σ² */
  noise: number;
  reorthogonalises?: boolean;
}

export interface SolveOptions {
  steps: number;
  /** Stop early once `change` is below this. */
  tolerance?: number;
  needsDual?: boolean;
  onStep?: (step: number, surface: Float64Array, change: number) => Promise<void>;
}

export interface Solution {
  surface: Float64Array;
  /** w = Vz, for which x̂ = Σw and ‖z‖² = wᵀx̂. */
  dual?: Float64Array;
  steps: number;
  /** The relative change of the surface over the last CHECK_INTERVAL steps. */
  change: number;
}

/** Single steps are too irregular for a convergence test. */
export const CHECK_INTERVAL = 10;
const GPU_TOLERANCE = 1e-3;

function computeRelativeDistance(values: Float64Array, others: Float64Array): number {
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += (values[i] - others[i]) ** 2;
  return Math.sqrt(squares / (dot(values, values) || 1));
}

/** The surface is a sum of all the f32 products, so one product in f64 checks them together. */
function checkGpuAccuracy({ circulant, lattice }: System, surface: Float64Array, dual: Float64Array): void {
  const exact = new Float64Array(surface.length);
  createCpuProduct(circulant, lattice)(dual, exact);
  if (!(computeRelativeDistance(exact, surface) <= GPU_TOLERANCE))
    throw new GpuFailure('the covariance is too ill-conditioned for 32-bit numbers');
}

/** `values` are b = y − Xβ. */
export async function solveKrylov(
  system: System,
  values: Float64Array,
  options: SolveOptions,
  backend: Backend,
): Promise<Solution> {
  const { lattice, mapping, noise } = system;
  const product = await createProduct(backend, system.circulant, lattice);
  const basis = new Bidiagonalisation(mapping, product, countNodes(lattice), values, system.reorthogonalises);
  await basis.advance();
  const surface = new DampedSolution(noise, basis, basis.smoothed);
  const dual =
    options.needsDual || backend.kind === 'gpu' ? new DampedSolution(noise, basis, basis.r) : undefined;
  const earlier = surface.value.slice();
  let [steps, change] = [0, 1];
  while (steps < options.steps && change >= (options.tolerance ?? 0) && !surface.isExact) {
    await basis.advance();
    surface.advance(basis, basis.smoothed);
    dual?.advance(basis, basis.r);
    if (++steps % CHECK_INTERVAL === 0) {
      change = computeRelativeDistance(surface.value, earlier);
      earlier.set(surface.value);
    }
    await options.onStep?.(steps, surface.value, change);
  }
  if (backend.kind === 'gpu') checkGpuAccuracy(system, surface.value, dual!.value);
  return { surface: surface.value, dual: dual?.value, steps, change: surface.isExact ? 0 : change };
}
