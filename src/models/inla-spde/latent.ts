// The latent vector x, which is the field's nodes, the long field's, the walk's bins and the fixed effects in that
// order, and the matrix A with η = A x. Over time the fields lie as time/layout.ts says.
import { locateInMesh, type BarycentricLocations, type Mesh } from '../../geo/mesh/mesh';
import { concatenate, type Matrix } from '../../numeric/matrix';
import type { SolverPlan } from '../../numeric/solver';
import { buildSparsePattern, type FullPattern, type Pattern } from '../../numeric/sparse/pattern';
import { addGram, buildSparseRows, type SparseRows } from '../../numeric/sparse/rows';
import { analysePattern } from '../../numeric/sparse/symbolic';
import type { FamilyName } from '../shared/families';
import type { Effects } from './effects';
import { assembleElements, getMeshAxes, type Elements } from './elements';
import { findPairSlots, type LatentPrior } from './prior';
import { getInvariantStart, getOffsetStart, getStepStart, type Layout } from './time/layout';

export interface Observations {
  family: FamilyName;
  y: Float64Array;
  /** Exposures or trials; ones where there are none. */
  sizes: Float64Array;
}

/** Plain data: all that a worker needs to evaluate the posterior at any θ. */
export interface Latent extends LatentPrior, Observations {
  symbolic: SolverPlan;
  design: SparseRows;
  /** Aᵀ A, for Gaussian data, whose weights do not depend on η. */
  gram?: Float64Array;
  /** Over time: where the sites with offsets lie in the mesh. */
  offsetLocations?: BarycentricLocations;
}

export interface Meshed {
  mesh: Mesh;
  elements: Elements;
}

/** The components of the latent vector. */
export interface Parts {
  fine: Meshed;
  /** The long field is evaluated at the fine nodes, and interpolated between them like the first. */
  coarse?: Meshed & { atFineNodes: BarycentricLocations };
  walk?: Effects;
  fixed: Effects;
  time?: Layout;
}

/** The inputs of A for some rows or targets. `terms` is terms × locations; without `bins`, A has no walk entries. */
export interface Placement {
  located: BarycentricLocations;
  bins?: Int32Array;
  terms: Matrix;
  /** Over time: each location's step, and the index of its fitted site or −1. */
  steps?: Float64Array;
  sites?: Int32Array;
}

export function createMeshed(mesh: Mesh, radius: number): Meshed {
  return { mesh, elements: assembleElements(mesh, radius) };
}

export function addCoarseMesh(parts: Parts, mesh: Mesh): Parts {
  return {
    ...parts,
    coarse: {
      ...createMeshed(mesh, parts.fine.elements.radius),
      atFineNodes: locateInMesh(mesh, parts.fine.mesh),
    },
  };
}

/** Where each part begins in x, and x's length. */
export function getPartStarts({
  fine,
  coarse,
  walk,
  fixed,
  time,
}: Parts): Record<'coarse' | 'walk' | 'fixed' | 'end', number> {
  const afterFields = time
    ? getOffsetStart(time) + time.offsets
    : fine.mesh.x.length + (coarse?.mesh.x.length ?? 0);
  const afterWalk = afterFields + (walk?.precision.rows ?? 0);
  return {
    coarse: fine.mesh.x.length,
    walk: afterFields,
    fixed: afterWalk,
    end: afterWalk + fixed.precision.rows,
  };
}

type AddEntry = (column: number, value: number) => void;

/** The dynamic part of a forecast is not in x, and is left out. */
function addOverTime(layout: Layout, { located, steps, sites }: Placement, row: number, add: AddEntry): void {
  const first = steps![row] < layout.steps ? getStepStart(layout, steps![row]) : undefined;
  for (let corner = 3 * row; corner < 3 * row + 3; corner++) {
    const [node, weight] = [located.nodes[corner], located.weights[corner]];
    if (first !== undefined) add(first + node, weight);
    if (layout.hasInvariantField) add(getInvariantStart(layout) + node, weight);
  }
  if (first !== undefined && layout.hasLevel) add(first + layout.nodes, 1);
  if (layout.offsets > 0 && sites![row] >= 0) add(getOffsetStart(layout) + sites![row], 1);
}

/** Builds A or, for a spatial fit with `only`, the part of it that gives the fields or the long field alone. */
export function buildLatentDesign(parts: Parts, placement: Placement, only?: 'fields' | 'long'): SparseRows {
  const { located, bins, terms, sites } = placement;
  const siteEffects = parts.time?.siteEffects;
  const partStarts = getPartStarts(parts);
  const coarse = parts.coarse?.atFineNodes;
  function addFields(row: number, add: AddEntry): void {
    for (let corner = 3 * row; corner < 3 * row + 3; corner++) {
      const [node, weight] = [located.nodes[corner], located.weights[corner]];
      if (only !== 'long') add(node, weight);
      for (let k = 3 * node; coarse && k < 3 * node + 3; k++)
        add(partStarts.coarse + coarse.nodes[k], weight * coarse.weights[k]);
    }
  }
  const maxRowLength = (parts.time ? 8 : coarse ? 12 : 3) + (bins ? 1 : 0) + terms.rows;
  return buildSparseRows(terms.columns, partStarts.end, maxRowLength, (row, add) => {
    if (parts.time) addOverTime(parts.time, placement, row, add);
    else addFields(row, add);
    if (only) return;
    if (siteEffects && sites![row] >= 0) add(partStarts.end - 1, siteEffects[sites![row]]);
    if (bins) add(partStarts.walk + bins[row], 1);
    for (let j = 0; j < terms.rows; j++) add(partStarts.fixed + j, terms.data[j * terms.columns + row]);
  });
}

export function forEachNeighbour(
  { starts, rows }: FullPattern,
  node: number,
  visit: (neighbour: number) => void,
): void {
  for (let entry = starts[node]; entry < starts[node + 1]; entry++) visit(rows[entry]);
}

/**
 * The pattern of Qx, and of Aᵀ A for a row at any location, so that the selected inverse gives every variance on the
 * map.
 */
function createPosteriorPattern(parts: Parts): Pattern {
  const { fine, coarse } = parts;
  const partStarts = getPartStarts(parts);
  const fineNodesByCoarseNode = Array.from(coarse?.mesh.x ?? [], (): number[] => []);
  coarse?.atFineNodes.nodes.forEach((node, k) => fineNodesByCoarseNode[node].push(Math.floor(k / 3)));
  return buildSparsePattern(partStarts.end, (column, add) => {
    const addTwoSteps = ({ neighbours }: Elements, first: number): void =>
      forEachNeighbour(neighbours, column - first, (near) =>
        forEachNeighbour(neighbours, near, (far) => add(first + far)),
      );
    const addCoarseAround = (node: number): void =>
      forEachNeighbour(fine.elements.neighbours, node, (near) => {
        for (let k = 3 * near; k < 3 * near + 3; k++) add(partStarts.coarse + coarse!.atFineNodes.nodes[k]);
      });
    if (column < partStarts.coarse) {
      addTwoSteps(fine.elements, 0);
      if (coarse) addCoarseAround(column);
    } else if (column < partStarts.walk) {
      addTwoSteps(coarse!.elements, partStarts.coarse);
      fineNodesByCoarseNode[column - partStarts.coarse].forEach(addCoarseAround);
    }
    for (let effect = partStarts.walk; effect < partStarts.end; effect++) add(effect);
  });
}

/** All of a latent model but its fields and its solver's plan. */
export function createObservedPart(
  parts: Parts,
  pattern: Pattern,
  placement: Placement,
  observations: Observations,
): Omit<Latent, 'fields' | 'symbolic'> {
  const [{ walk, fixed }, partStarts, design] = [
    parts,
    getPartStarts(parts),
    buildLatentDesign(parts, placement),
  ];
  const ones = observations.y.map(() => 1);
  return {
    ...observations,
    pattern,
    design,
    gram:
      observations.family === 'gaussian'
        ? addGram(design, ones, pattern, new Float64Array(pattern.rows.length))
        : undefined,
    effects: [...(walk ? [{ ...walk, first: partStarts.walk }] : []), { ...fixed, first: partStarts.fixed }],
  };
}

export function createLatent(parts: Parts, placement: Placement, observations: Observations): Latent {
  const { fine, coarse } = parts;
  const [partStarts, pattern] = [getPartStarts(parts), createPosteriorPattern(parts)];
  const meshes = coarse ? [fine, coarse] : [fine];
  const axes = meshes.map(({ mesh, elements }) => getMeshAxes(mesh, elements.radius));
  return {
    ...createObservedPart(parts, pattern, placement, observations),
    symbolic: analysePattern(
      pattern,
      axes[0].map((_, axis) => concatenate(axes.map((meshAxes) => meshAxes[axis]))),
    ),
    fields: meshes.map(({ elements }, i) => {
      const first = i === 0 ? 0 : partStarts.coarse;
      const names =
        i === 0 ? ({ range: 'range', sd: 'sd' } as const) : ({ range: 'long_range', sd: 'long_sd' } as const);
      return { first, elements, pairSlots: findPairSlots(elements, first, pattern), ...names };
    }),
  };
}
