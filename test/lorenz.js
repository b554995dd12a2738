// The ring of Lorenz (2005), as Hirano and Ishihara use it (equation S8): one fourth-order Runge–Kutta step.
import { buildSparseRows } from '../src/numeric/sparse/rows';

const [FORCING, STEP] = [0.5, 0.5];
/** The cells behind and ahead that one step depends on: four stages, of two and of one. */
const [BEHIND, AHEAD] = [8, 4];

/** The rates of a state x and, beside them, those of a small change v of it. */
function computeRates([x, v]) {
  const getCyclic = (values, i) => values[(i + x.length) % x.length];
  const computeDifference = (values, i) => getCyclic(values, i + 1) - getCyclic(values, i - 2);
  return [
    x.map((value, i) => getCyclic(x, i - 1) * computeDifference(x, i) - value + FORCING),
    v.map(
      (value, i) =>
        getCyclic(v, i - 1) * computeDifference(x, i) + getCyclic(x, i - 1) * computeDifference(v, i) - value,
    ),
  ];
}

function takeRungeKuttaStep(start) {
  const addScaledRates = (from, rates, time) =>
    from.map((vector, index) => vector.map((value, i) => value + time * rates[index][i]));
  const stages = [computeRates(start)];
  for (const fraction of [0.5, 0.5, 1])
    stages.push(computeRates(addScaledRates(start, stages.at(-1), fraction * STEP)));
  return stages.reduce(
    (end, rates, stage) => addScaledRates(end, rates, ([1, 2, 2, 1][stage] * STEP) / 6),
    start,
  );
}

/**
 * Overrides for `createStudySimulator`. `cells` must be a multiple of 17, since perturbations that far apart do not
 * interact within a step.
 */
export function createLorenzRing(cells) {
  const [period, radius] = [17, cells / (2 * Math.PI)];
  const computeCoordinates = (trigonometric) =>
    new Float64Array(cells).map((_, i) => radius * trigonometric(i / radius));
  function createDynamics({ cellOfRow, rowOfCell }) {
    const pattern = buildSparseRows(cells, cells, BEHIND + AHEAD + 1, (row, add) => {
      for (let k = -BEHIND; k <= AHEAD; k++) add(rowOfCell[(cellOfRow[row] + k + cells) % cells], 1);
    });
    return (state) => {
      const x = Float64Array.from(rowOfCell, (row) => state[row]);
      const runs = Array.from({ length: period }, (_, k) =>
        takeRungeKuttaStep([x, x.map((_, i) => Number(i % period === k))]),
      );
      const values = pattern.values.map((_, entry) => {
        const row = Math.floor(entry / (BEHIND + AHEAD + 1));
        return runs[cellOfRow[pattern.columns[entry]] % period][1][cellOfRow[row]];
      });
      return {
        next: Float64Array.from(cellOfRow, (cell) => runs[0][0][cell]),
        jacobian: { ...pattern, values },
      };
    };
  }
  return {
    points: { x: computeCoordinates(Math.cos), y: computeCoordinates(Math.sin) },
    range: 0.15 * radius,
    move: (x) => takeRungeKuttaStep([x, x])[0],
    createDynamics,
  };
}
