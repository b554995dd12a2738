// The first simulation study of Majumder and others (2022): a Matérn field with noise on the unit square.
import { createFieldSampler, computeCovarianceRoot } from '../src/models/kryging/field-draws';
import { Random } from '../src/numeric/random';

export const STUDY = { sill: 3, nugget: 0.5, range: 0.1, smoothness: 0.5 };
const MEAN = 44.49;
const HELD_OUT = 0.05;

export const createStudyKernel = (changes) => ({
  family: 'matern',
  ratio: 1,
  angle: 0,
  ...STUDY,
  ...changes,
});

export const createUnitSquare = (side) => ({
  rows: side,
  columns: side,
  spacing: [1 / (side - 1), 1 / (side - 1)],
});

/**
 * Returns a training and a test table. `nodeCount` samples that many nodes, and `isHeldOut(x, y)` replaces the random
 * 5% test set.
 */
export function simulateRasterStudy(side, seed, { nodeCount, isHeldOut, ...changes } = {}) {
  const [kernel, nodes, random] = [createStudyKernel(changes), createUnitSquare(side), new Random(seed)];
  const field = createFieldSampler(computeCovarianceRoot(kernel, nodes, 0), nodes)(random);
  const [training, test] = [0, 1].map(() => ({ x: [], y: [], value: [] }));
  for (const node of nodeCount ? random.permutation(field.length).subarray(0, nodeCount) : field.keys()) {
    const [x, y] = [(node % side) / (side - 1), Math.floor(node / side) / (side - 1)];
    const table = (isHeldOut ? isHeldOut(x, y) : random.uniform() < HELD_OUT) ? test : training;
    table.x.push(x);
    table.y.push(y);
    table.value.push(
      MEAN + Math.sqrt(kernel.sill) * field[node] + Math.sqrt(kernel.nugget) * random.normal(),
    );
  }
  return { training, test };
}
