// The kernels and the outliers, drawn over the map.
import { computePointBounds } from '../../geo/bounds';
import { computeCellCentres, createGridOver } from '../../geo/grid';
import { findNearestNeighbours } from '../../geo/neighbours';
import { findIndicesWhere, pickPoints } from '../../numeric/matrix';
import { quantile } from '../../numeric/statistics';
import type { Context } from '../contract';
import type { Overlay } from '../result';
import { createEllipseOverlay } from '../shared/inputs/ellipses';
import { standardiseInputs, toMapCoordinates } from '../shared/inputs/space';
import { computeHalfWidths, type State } from './fields';
import { predictEstimates } from './train';
import type { LocalModel } from './problem';

const GLYPH_RESOLUTION = 14;
/**
 * Fractions of the glyph spacing: the half-width that most glyphs are scaled to fit, and that at which the rest are
 * clipped.
 */
const [TYPICAL_HALF_WIDTH, MAX_HALF_WIDTH] = [0.45, 0.5];
const VERTEX_COUNT = 96;

/** Draws kernels on a coarse grid wherever a row is near. All are scaled by one factor, so that they do not overlap. */
export async function createKernelGlyphs(
  { sorted, space, trained }: State,
  context: Context,
): Promise<Overlay> {
  const grid = createGridOver(computePointBounds(sorted.data), GLYPH_RESOLUTION);
  const all = computeCellCentres(
    grid,
    Int32Array.from({ length: grid.columns * grid.rows }, (_, cell) => cell),
  );
  const { distances } = findNearestNeighbours(sorted.tree, all, 1);
  const locations = pickPoints(
    all,
    findIndicesWhere(distances.length, (i) => distances[i] <= grid.cellSize * Math.SQRT1_2 * 1.001),
  );
  const { models } = await predictEstimates(trained, standardiseInputs(space, locations), context);

  const spacing = grid.cellSize / space.scales[0].sd;
  const [east, north] = [0, 1].map((m) => computeHalfWidths(trained.problem, models, m));
  const typicalWidth = quantile(east.map((value, i) => Math.max(value, north[i])).sort(), 0.75);
  const scaleDivisor = Math.max(1, Math.round(typicalWidth / (TYPICAL_HALF_WIDTH * spacing)));
  const toVariance = (width: number): number => Math.min(width / scaleDivisor, MAX_HALF_WIDTH * spacing) ** 2;
  const ellipses = models.map(({ centre: [x, y] }, i) => ({
    x,
    y,
    xx: toVariance(east[i]),
    xy: 0,
    yy: toVariance(north[i]),
    strength: 0.8,
  }));
  return createEllipseOverlay(scaleDivisor > 1 ? `Kernels at 1:${scaleDivisor}` : 'Kernels', space, ellipses);
}

export function createCentreOverlay({ space }: State, models: LocalModel[]): Overlay {
  const [x, y] = [0, 1].map((m) => Float64Array.from(models, ({ centre }) => centre[m]));
  return { label: 'Local models', mark: 'dots', nodes: toMapCoordinates(space, x, y) };
}

/** The true outline of where a model's prior weight on the map is a half: (1 + s)(1 + t) = 2, for s and t of u^2r h. */
export function createKernelOutline({ space, trained: { problem } }: State, model: LocalModel): Overlay {
  const [east, north] = [0, 1].map((m) => computeHalfWidths(problem, [model], m)[0]);
  const [x, y] = [0, 1].map(() => new Float64Array(VERTEX_COUNT + 1));
  for (let vertex = 0; vertex <= VERTEX_COUNT; vertex++) {
    const [cosine, sine] = [Math.cos, Math.sin].map((trigonometric) =>
      trigonometric((2 * Math.PI * vertex) / VERTEX_COUNT),
    );
    const [s, t] = [cosine, sine].map((value) => value ** (2 * problem.power));
    const radius = (2 / (s + t + Math.sqrt((s + t) ** 2 + 4 * s * t))) ** (1 / (2 * problem.power));
    x[vertex] = model.centre[0] + east * radius * cosine;
    y[vertex] = model.centre[1] + north * radius * sine;
  }
  return { label: 'Prior kernel, at half weight', mark: 'line', nodes: toMapCoordinates(space, x, y) };
}
