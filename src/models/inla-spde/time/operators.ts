// What the diffusion model needs of a mesh, whatever the hyperparameters: the powers of G, and its modes.
import { symmetricEigen } from '../../../numeric/eigen';
import { transposeMatrix, zeros, type Matrix } from '../../../numeric/matrix';
import { buildSparsePattern, type Pattern } from '../../../numeric/sparse/pattern';
import type { Elements } from '../elements';

/** C, G, G C⁻¹ G and G (C⁻¹ G)² of (B.0.6–7), on the pattern of the last: nodes up to three edges apart. */
export interface Powers {
  pattern: Pattern;
  values: Float64Array[];
}

/** G V = C V Λ, with Vᵀ C V = I. Entries after the nodes, such as the level, are modes of their own. */
export interface Modes {
  /** Λ, for the nodes' modes alone. */
  eigenvalues: Float64Array;
  /** V (entries × modes), its transpose, and C. */
  vectors: Matrix;
  transposedVectors: Matrix;
  mass: Float64Array;
}

type Column = Map<number, number>;

/** G C⁻¹ times the column. */
function raisePower(
  { neighbours: { starts, rows, slots }, mass, stiffness }: Elements,
  column: Column,
): Column {
  const product: Column = new Map();
  for (const [node, value] of column)
    for (let entry = starts[node]; entry < starts[node + 1]; entry++)
      product.set(
        rows[entry],
        (product.get(rows[entry]) ?? 0) + (stiffness[0][slots[entry]] * value) / mass[node],
      );
  return product;
}

export function computePowers(elements: Elements): Powers {
  const powers = [Array.from(elements.mass, (area, node): Column => new Map([[node, area]]))];
  for (let k = 0; k < 3; k++) powers.push(powers[k].map((column) => raisePower(elements, column)));
  const pattern = buildSparsePattern(elements.mass.length, (node, add) =>
    powers[3][node].forEach((_, row) => add(row)),
  );
  const { starts, rows } = pattern;
  const values = powers.map((columns) => {
    const entries = new Float64Array(rows.length);
    columns.forEach((column, node) => {
      for (let slot = starts[node]; slot < starts[node + 1]; slot++)
        entries[slot] = column.get(rows[slot]) ?? 0;
    });
    return entries;
  });
  return { pattern, values };
}

/** From the eigenvectors of C^−½ G C^−½. */
export function computeModes(
  { pattern: { size, starts, rows }, mass, stiffness }: Elements,
  width: number,
): Modes {
  const roots = mass.map(Math.sqrt);
  const scaled = zeros(size, size);
  for (let j = 0; j < size; j++)
    for (let slot = starts[j]; slot < starts[j + 1]; slot++)
      scaled.data[rows[slot] * size + j] = stiffness[0][slot] / (roots[rows[slot]] * roots[j]);
  const eigen = symmetricEigen(scaled);
  const transposedVectors = zeros(width, width);
  for (let mode = 0; mode < size; mode++)
    for (let node = 0; node < size; node++)
      transposedVectors.data[mode * width + node] = eigen.vectors.data[mode * size + node] / roots[node];
  for (let extra = size; extra < width; extra++) transposedVectors.data[extra * (width + 1)] = 1;
  return {
    eigenvalues: eigen.values.map((value) => Math.max(0, value)),
    vectors: transposeMatrix(transposedVectors),
    transposedVectors,
    mass: new Float64Array(width).map((_, entry) => mass[entry] ?? 1),
  };
}
