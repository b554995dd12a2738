// The stage that depends only on the sites and the mesh settings, and so is cached while other settings change.
import { InputError, ModelLimitError } from '../../base/errors';
import { formatNumber } from '../../base/format';
import { symmetricEigen } from '../../numeric/eigen';
import { findIndicesWhere, pickPoints, createSharedArray, type Points } from '../../numeric/matrix';
import { mean } from '../../numeric/statistics';
import type { Context, ModelData } from '../contract';
import { splitIntoSpans } from '../shared/chunks';
import { checkEnoughRows } from '../shared/design';
import { getFixedCount } from '../shared/counts';
import { getBasisSize } from './bernstein';
import { buildDomain, type Domain } from './domain';
import { Locator, OUTSIDE } from './locator';
import { buildOutline, toChart } from './outline';
import { getMinSplineRowCount, type GsvcmSettings } from './parameters';
import { computeMinDimension, labelMeshParts } from './smoothness';
import { buildSpace, type Space, type Tilts } from './space';
import { buildSuppliedDomain } from './supplied-mesh';

export interface Meshing {
  isSupplied: boolean;
  triangles: number;
  degree: number;
  smoothness: number;
}

export interface Geometry {
  meshing: Meshing;
  domain: Domain;
  locator: Locator;
  space: Space;
  /** The data's rows that lie in the domain, in the order of their triangles. */
  inside: number[];
  outside: number[];
  starts: Int32Array;
  basis: Float64Array;
}

const [MIN_TRIANGLES, DEFAULT_TRIANGLES] = [20, 80];
/** With many terms, the automatic mesh is coarser, to keep to about this many unknowns. */
const TARGET_UNKNOWNS = 1500;
const MAX_UNKNOWNS = 5000;
const ROWS_BETWEEN_CHECKPOINTS = 10_000;

export function resolveMeshing(settings: GsvcmSettings, varyingTerms: number): Meshing {
  const degree = getFixedCount(settings, 'degree')!;
  const smoothness = getFixedCount(settings, 'smoothness') ?? Math.min(1, degree - 1);
  if (smoothness >= degree)
    throw new InputError(
      `The smoothness, ${smoothness}, must be below the degree, ${degree}. Decrease smoothness, or increase degree.`,
    );
  // About how many functions a triangle adds when r = 1.
  const perTriangle = Math.max(0.5, (degree - 1) ** 2 / 2);
  const affordable = Math.round(TARGET_UNKNOWNS / (varyingTerms * perTriangle));
  const defaultCount = Math.max(MIN_TRIANGLES, Math.min(DEFAULT_TRIANGLES, affordable));
  const triangles = getFixedCount(settings, 'triangles') ?? defaultCount;
  return { isSupplied: settings.mesh === 'regions', triangles, degree, smoothness };
}

export function checkUnknowns(count: number): void {
  if (count <= MAX_UNKNOWNS) return;
  throw new ModelLimitError(
    `These splines have at least ${formatNumber(count)} unknowns, and the model takes ${formatNumber(MAX_UNKNOWNS)}. ` +
      'Use fewer triangles or a lower degree, or set some penalties to global.',
  );
}

/**
 * Coordinates along the sites' principal axes, so that collinear sites determine the first slope and not the second.
 */
function createPrincipalAxes({ x, y }: Points, domain: Domain): Tilts {
  const [east, north] = [mean(x), mean(y)];
  const [u, v] = [
    x.map((value) => (value - east) / domain.extent),
    y.map((value) => (value - north) / domain.extent),
  ];
  const computeMoment = (a: Float64Array, b: Float64Array): number => mean(a.map((value, i) => value * b[i]));
  const data = Float64Array.of(
    computeMoment(u, u),
    computeMoment(u, v),
    computeMoment(u, v),
    computeMoment(v, v),
  );
  const { values, vectors } = symmetricEigen({ rows: 2, columns: 2, data });
  const majorSd = Math.max(1e-3, Math.sqrt(values[0]));
  const [centre, [a, b, c, d]] = [toChart(domain, east, north), vectors.data];
  return (point) => {
    const [dx, dy] = [(point[0] - centre[0]) / majorSd, (point[1] - centre[1]) / majorSd];
    return [a * dx + b * dy, c * dx + d * dy];
  };
}

/** Sorts the rows by triangle. */
async function locateRows(
  { x, y }: ModelData,
  locator: Locator,
  triangles: number,
  size: number,
  context: Context,
): Promise<Pick<Geometry, 'inside' | 'outside' | 'starts' | 'basis'>> {
  const members = Array.from({ length: triangles }, (): number[] => []);
  const [outside, unsorted]: [number[], Float64Array] = [[], new Float64Array(size * x.length)];
  const getRowBasis = (row: number): Float64Array => unsorted.subarray(row * size, (row + 1) * size);
  for (const { start, end } of splitIntoSpans(x.length, ROWS_BETWEEN_CHECKPOINTS)) {
    await context.checkpoint();
    for (let row = start; row < end; row++) {
      const triangle = locator.locate(x[row], y[row], getRowBasis(row));
      (triangle === OUTSIDE ? outside : members[triangle]).push(row);
    }
  }
  const [inside, starts] = [members.flat(), new Int32Array(triangles + 1)];
  members.forEach((rows, triangle) => (starts[triangle + 1] = starts[triangle] + rows.length));
  const basis = createSharedArray(size * inside.length);
  inside.forEach((row, i) => basis.set(getRowBasis(row), i * size));
  return { inside, outside, starts, basis };
}

export async function buildGeometry(
  data: ModelData,
  meshing: Meshing,
  varyingTerms: number,
  context: Context,
): Promise<Geometry> {
  const { isSupplied, triangles, degree, smoothness } = meshing;
  const minRowCount = getMinSplineRowCount(data.predictors.length);
  context.progress('Triangulating the domain');
  await context.checkpoint();
  const domain = isSupplied
    ? buildSuppliedDomain(data)
    : buildDomain(buildOutline(data), data, triangles, minRowCount);
  checkUnknowns(Math.max(1, varyingTerms) * computeMinDimension(domain.mesh, degree, smoothness));
  const locator = new Locator(domain, degree);
  const { labels, count } = labelMeshParts(domain.mesh);
  const located = await locateRows(data, locator, labels.length, getBasisSize(degree), context);
  const { inside, starts } = located;
  const tilts = Array.from({ length: count }, (_, part) => {
    const rows = findIndicesWhere(labels.length, (triangle) => labels[triangle] === part).flatMap(
      (triangle) => inside.slice(starts[triangle], starts[triangle + 1]),
    );
    checkEnoughRows(rows.length, minRowCount, 'Each connected part of the mesh');
    return createPrincipalAxes(pickPoints(data, rows), domain);
  });
  context.progress('Applying the smoothness constraints');
  await context.checkpoint();
  return { meshing, domain, locator, space: buildSpace(domain.mesh, degree, smoothness, tilts), ...located };
}
