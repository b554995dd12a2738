// The prior of the dynamic part. The field is the diffusion model DEMF(1,2,1) of Lindgren et al. (2024), (B.0.4):
// Qu = γe² (J0 ⊗ K3 + γt Jb ⊗ K2 + γt² J1 ⊗ K1), where Kₘ = C (γs² + C⁻¹ G)ᵐ,
// with time in steps. Jb has 1 in its corners, as a stationary start needs, where the dissertation prints ½. A level
// that is common to the whole map may follow the nodes in each step.
import { multiplyTransposed } from '../../../numeric/dense';
import { getRowViews, transposeMatrix } from '../../../numeric/matrix';
import { findSlot, type Pattern } from '../../../numeric/sparse/pattern';
import { computeUnitVariance, type Elements } from '../elements';
import type { HyperName, Theta } from '../hyperparameters';
import { computeChainLogDeterminant, createAutoregression, solveChain, type Chain } from './chains';
import { computeModes, computePowers, type Modes, type Powers } from './operators';

/** The first blocks × width entries of the latent vector. */
export interface DynamicPrior {
  blocks: number;
  width: number;
  elements: Elements;
  powers: Powers;
  modes: Modes;
  /** Block by block, the slots in Qx of the powers' pattern, and beneath it those of each node's neighbours. */
  diagonalSlots: Int32Array;
  subdiagonalSlots: Int32Array;
}

/** The coefficients of 1, x, x² and x³ in (γs² + x)ᵐ are these times powers of γs². */
const BINOMIALS = [[1], [1, 1], [1, 2, 1], [1, 3, 3, 1]];

export function createDynamicPrior(
  elements: Elements,
  blocks: number,
  width: number,
  pattern: Pattern,
): DynamicPrior {
  function findSlots({ size, starts, rows }: Pattern, lag: number): Int32Array {
    const slots = new Int32Array((blocks - lag) * rows.length);
    for (let block = 0, next = 0; block < blocks - lag; block++)
      for (let node = 0; node < size; node++)
        for (let entry = starts[node]; entry < starts[node + 1]; entry++)
          slots[next++] = findSlot(pattern, (block + lag) * width + rows[entry], block * width + node);
    return slots;
  }
  const [powers, modes] = [computePowers(elements), computeModes(elements, width)];
  const [diagonalSlots, subdiagonalSlots] = [findSlots(powers.pattern, 0), findSlots(elements.neighbours, 1)];
  return { blocks, width, elements, powers, modes, diagonalSlots, subdiagonalSlots };
}

/** γs², γt and γe² from the two ranges and the sd (B.0.11–15). */
export function computeGammas(
  theta: Theta,
  radius: number,
): { space2: number; time: number; scale2: number } {
  const space2 = 8 * Math.exp(-2 * theta.range!);
  const time = (Math.exp(theta.time_range!) * space2) / 2;
  return {
    space2,
    time,
    scale2: (computeUnitVariance(space2, radius) * Math.exp(-2 * theta.sd!)) / (2 * time),
  };
}

/** The three kinds of block of Qu, as a function of the values that K1, K2 and K3 have at an entry or for a mode. */
function computeBlocks({ time, scale2 }: ReturnType<typeof computeGammas>, [k1, k2, k3]: number[]): Chain {
  return {
    end: scale2 * (k3 / 2 + time * k2 + time ** 2 * k1),
    inner: scale2 * (k3 + 2 * time ** 2 * k1),
    offDiagonal: -scale2 * time ** 2 * k1,
  };
}

function hasLevel({ width, elements }: DynamicPrior): boolean {
  return width > elements.mass.length;
}

function createLevelChain(theta: Theta): Chain {
  return createAutoregression(Math.exp(theta.level_range!), Math.exp(theta.level_sd!));
}

/** In the mesh's eigenbasis the prior separates into one chain for each mode. */
export function createChains(dynamic: DynamicPrior, theta: Theta): Chain[] {
  const gammas = computeGammas(theta, dynamic.elements.radius);
  const chains = Array.from(dynamic.modes.eigenvalues, (eigenvalue) => {
    const k = gammas.space2 + eigenvalue;
    return computeBlocks(gammas, [k, k * k, k * k * k]);
  });
  return hasLevel(dynamic) ? [...chains, createLevelChain(theta)] : chains;
}

function addField(values: Float64Array, weight: number, dynamic: DynamicPrior, theta: Theta): void {
  const { blocks, elements, powers, diagonalSlots, subdiagonalSlots } = dynamic;
  const gammas = computeGammas(theta, elements.radius);
  const blocksByPower = [0, 1, 2, 3].map((power) =>
    computeBlocks(
      gammas,
      [1, 2, 3].map((m) => weight * (BINOMIALS[m][power] ?? 0) * gammas.space2 ** (m - power)),
    ),
  );
  const [end, inner] = (['end', 'inner'] as const).map((kind) =>
    powers.values[0].map((_, slot) =>
      blocksByPower.reduce(
        (total, blockValues, power) => total + blockValues[kind] * powers.values[power][slot],
        0,
      ),
    ),
  );
  const lower = elements.stiffness[0].map((value) => blocksByPower[1].offDiagonal * value);
  elements.mass.forEach(
    (area, node) => (lower[elements.pattern.starts[node]] += blocksByPower[0].offDiagonal * area),
  );
  const offDiagonal = Float64Array.from(elements.neighbours.slots, (slot) => lower[slot]);

  function addBlock(entries: Float64Array, slots: Int32Array, block: number): void {
    const first = block * entries.length;
    for (let entry = 0; entry < entries.length; entry++) values[slots[first + entry]] += entries[entry];
  }
  for (let block = 0; block < blocks; block++) {
    addBlock(block === 0 || block === blocks - 1 ? end : inner, diagonalSlots, block);
    if (block < blocks - 1) addBlock(offDiagonal, subdiagonalSlots, block);
  }
}

function addLevel(
  values: Float64Array,
  weight: number,
  pattern: Pattern,
  dynamic: DynamicPrior,
  theta: Theta,
): void {
  const [{ blocks, width }, { end, inner, offDiagonal }] = [dynamic, createLevelChain(theta)];
  for (let block = 0, entry = width - 1; block < blocks; block++, entry += width) {
    values[pattern.starts[entry]] += weight * (block === 0 || block === blocks - 1 ? end : inner);
    if (block < blocks - 1) values[findSlot(pattern, entry + width, entry)] += weight * offDiagonal;
  }
}

/** values += weight · the precision; with `only`, just the part that depends on that hyperparameter. */
export function addDynamicPrecision(
  values: Float64Array,
  weight: number,
  pattern: Pattern,
  dynamic: DynamicPrior,
  theta: Theta,
  only?: HyperName,
): void {
  if (!only || ['range', 'time_range', 'sd'].includes(only)) addField(values, weight, dynamic, theta);
  if (hasLevel(dynamic) && (!only || only.startsWith('level')))
    addLevel(values, weight, pattern, dynamic, theta);
}

/** The log determinant of the dynamic prior's precision, from the chains and without a factorisation. */
export function computeDynamicLogDeterminant(dynamic: DynamicPrior, theta: Theta): number {
  const { blocks, modes } = dynamic;
  return createChains(dynamic, theta).reduce(
    (total, chain, mode) =>
      total + blocks * Math.log(modes.mass[mode]) + computeChainLogDeterminant(chain, blocks),
    0,
  );
}

/** Overwrites the dynamic part b of each right-hand side with V T⁻¹ Vᵀ b, where T holds the chains. */
export function solveDynamicPrior(dynamic: DynamicPrior, theta: Theta, rightHandSides: Float64Array[]): void {
  const [{ blocks, width, modes }, chains] = [dynamic, createChains(dynamic, theta)];
  for (const rightHandSide of rightHandSides) {
    const data = rightHandSide.subarray(0, blocks * width);
    if (data.every((value) => value === 0)) continue;
    const byMode = multiplyTransposed(modes.transposedVectors, { rows: blocks, columns: width, data });
    getRowViews(byMode).forEach((series, mode) => solveChain(chains[mode], series));
    data.set(multiplyTransposed(transposeMatrix(byMode), modes.vectors).data);
  }
}
