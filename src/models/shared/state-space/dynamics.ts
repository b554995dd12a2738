// The evolution of the state from one step to the next. Each cell holds the common level plus its departure from that
// level. The level is an AR(1) process, and the dynamics act on the departures.
import { multiplyRows, buildSparseRows, type SparseRows } from '../../../numeric/sparse/rows';
import { clamp } from '../../../numeric/statistics';
import type { Tree } from './tree/tree';

/** Returns the next state and its Jacobian with respect to `state`. All Jacobians share one `columns` array. */
export type Dynamics = (state: Float64Array) => { next: Float64Array; jacobian: SparseRows };

/** Advection and diffusion, in cells and steps. Positive advection moves the field towards higher coordinates. */
export interface Flow {
  diffusion: number;
  east: number;
  north: number;
}

/** The weights that a cell gives to its neighbours, each at an offset in cells to the east and north. */
export type Stencil = { east: number; north: number; weight: number }[];

export const IDENTITY_STENCIL: Stencil = [{ east: 0, north: 0, weight: 1 }];
export const MAX_SUB_STEPS = 12;

function createFivePointStencil(
  centre: number,
  west: number,
  east: number,
  south: number,
  north: number,
): Stencil {
  return [
    { east: 0, north: 0, weight: centre },
    { east: -1, north: 0, weight: west },
    { east: 1, north: 0, weight: east },
    { east: 0, north: -1, weight: south },
    { east: 0, north: 1, weight: north },
  ].filter(({ weight }) => Math.abs(weight) > 1e-14);
}

function composeStencils(first: Stencil, second: Stencil): Stencil {
  const sums = new Map<string, Stencil[number]>();
  for (const a of first) {
    for (const b of second) {
      const [east, north] = [a.east + b.east, a.north + b.north];
      const weight = (sums.get(`${east},${north}`)?.weight ?? 0) + a.weight * b.weight;
      sums.set(`${east},${north}`, { east, north, weight });
    }
  }
  return [...sums.values()];
}

/** The CFL number: the fraction of a cell's value that leaves it in one upwind step. Above 1, that step is unstable. */
export function computeCflNumber({ diffusion, east, north }: Flow): number {
  return 4 * diffusion + Math.abs(east) + Math.abs(north);
}

/** Takes the longest stable sub-steps and then the remainder, so that the weights vary continuously with the flow. */
export function createUpwindStencil(flow: Flow): Stencil {
  const cflNumber = computeCflNumber(flow);
  let stencil = IDENTITY_STENCIL;
  for (let remaining = cflNumber; remaining > 0; remaining--) {
    const fraction = Math.min(1, remaining) / cflNumber;
    const getInflow = (speed: number): number => fraction * (flow.diffusion + Math.max(0, speed));
    const { east, north } = flow;
    stencil = composeStencils(
      stencil,
      createFivePointStencil(
        1 - fraction * cflNumber,
        getInflow(east),
        getInflow(-east),
        getInflow(north),
        getInflow(-north),
      ),
    );
  }
  return stencil;
}

/** Von Neumann's condition for centred differences. */
export function isCentredStable({ diffusion, east, north }: Flow): boolean {
  return diffusion <= 1 / 4 && east ** 2 + north ** 2 <= 2 * diffusion;
}

/** Hirano and Ishihara, equation S7. */
export function createCentredStencil({ diffusion: d, east, north }: Flow): Stencil {
  return createFivePointStencil(1 - 4 * d, d + east / 2, d - east / 2, d + north / 2, d - north / 2);
}

/** The grid that a stencil works on, whose cells run row by row from the north-west. */
export interface Lattice {
  columns: number;
  /** A neighbour beyond the edge takes the value at the edge. Otherwise it is dropped, as in the papers. */
  continuesEdges?: boolean;
}

/** The evolution matrix is `persistence` times the stencil on the departures, and `levelPersistence` on the level. */
export function createLinearDynamics(
  { cellOfRow, rowOfCell, hasLevel }: Tree,
  { columns, continuesEdges }: Lattice,
  stencil: Stencil,
  persistence: number,
  levelPersistence = 0,
): Dynamics {
  const cellCount = cellOfRow.length - Number(hasLevel);
  const jacobian = buildSparseRows(cellOfRow.length, cellOfRow.length, stencil.length + 1, (row, add) => {
    const cell = cellOfRow[row];
    let weightSum = 0;
    for (const { east, north, weight } of cell < cellCount ? stencil : []) {
      const [unclampedColumn, unclampedRow] = [(cell % columns) + east, Math.floor(cell / columns) - north];
      const [column, gridRow] = [
        clamp(unclampedColumn, 0, columns - 1),
        clamp(unclampedRow, 0, cellCount / columns - 1),
      ];
      if (!continuesEdges && (column !== unclampedColumn || gridRow !== unclampedRow)) continue;
      add(rowOfCell[gridRow * columns + column], persistence * weight);
      weightSum += persistence * weight;
    }
    if (hasLevel) add(0, levelPersistence - weightSum);
  });
  return (state) => ({ next: multiplyRows(jacobian, state), jacobian });
}

/** Each departure x becomes linear · x + square · x². */
export function createQuadraticDynamics(
  { cellOfRow, hasLevel }: Tree,
  { linear, square }: { linear: number; square: number },
  levelPersistence = 0,
): Dynamics {
  const pattern = buildSparseRows(cellOfRow.length, cellOfRow.length, 2, (row, add) => {
    add(row, 1);
    if (hasLevel) add(0, 1);
  });
  return (state) => {
    const level = hasLevel ? state[0] : 0;
    const values = new Float64Array(pattern.values.length);
    const next = state.map((value, row) => {
      const departure = value - level;
      const derivative = linear + 2 * square * departure;
      values[pattern.starts[row]] = derivative;
      if (hasLevel) values[pattern.starts[row + 1] - 1] += levelPersistence - derivative;
      return levelPersistence * level + (linear + square * departure) * departure;
    });
    return { next, jacobian: { ...pattern, values } };
  };
}
