// The layers that two runs have in common, on one grid.
import { InputError } from '../../../base/errors';
import { computeCellCentres } from '../../../geo/grid';
import { transformPoints } from '../../../geo/polygon';
import { isSameQuantity } from '../../../models/quantity';
import type { Field } from '../../../models/result';
import type { Points } from '../../../numeric/matrix';
import { createFrameToMap } from '../../views/data-view';
import { withFit, type QueryContext } from '../../queries/query';
import type { Run } from '../../recipe/recipe';
import { getRunKey, applyRun } from '../../recipe/runs';
import type { Analysis } from '../../pipeline/fit';
import { describeSurface, type SurfaceView } from '../../views/views';

export interface LayerPair {
  isSurface: boolean;
  fields: [Field, Field];
}

export interface RunPair {
  /** The cells, without fields. */
  surface: SurfaceView;
  /** Of each cell, on the map. */
  longitudes: Float64Array;
  pairs: LayerPair[];
}

/** One model's beta is standardised and another's is not, so coefficients are paired by quantity and not by name. */
function isComparable(a: Field, b: Field): boolean {
  if (a.kind !== b.kind || !isSameQuantity(a.quantity, b.quantity)) return false;
  if (a.quantity.term && a.kind === 'coefficient') return true;
  // The label tells statistics of one quantity apart, such as its mean and its median.
  return ['estimate', 'sd', 'residual', 'coefficient'].includes(a.kind) && a.label === b.label;
}

function pairFields(first: Field[], second: Field[], isSurface: boolean): LayerPair[] {
  return first.flatMap((field) => {
    const candidates = second.filter((candidate) => isComparable(field, candidate));
    const other = candidates.find(({ name }) => name === field.name) ?? candidates[0];
    return other ? [{ isSurface, fields: [field, other] }] : [];
  });
}

async function getRunFit(
  { session, listener }: QueryContext,
  present: Analysis,
  run: Run,
): Promise<Analysis> {
  const { recipe, georeferenced } = present;
  return getRunKey(run) === getRunKey(recipe)
    ? present
    : session.fitUncached(applyRun(recipe, run), georeferenced, listener);
}

async function predictLayers(
  { session, listener }: QueryContext,
  analysis: Analysis,
  cells: Points,
): Promise<{ rows: Field[]; surface: Field[] }> {
  return {
    rows: analysis.result.fields,
    surface: (await session.predictOverMap(analysis, cells, listener)).fields,
  };
}

export function pairRuns(query: QueryContext, left: Run, right: Run): Promise<RunPair> {
  return withFit(query, async (analysis) => {
    const { georeferenced, recipe } = analysis;
    const fits = [await getRunFit(query, analysis, left), await getRunFit(query, analysis, right)];
    const resolution = Math.min(recipe.cells, ...fits.map(({ result }) => result.maxResolution ?? Infinity));
    const surface = await query.session.getSurface(analysis, resolution, query.listener);
    const cells = computeCellCentres(surface.grid, surface.cells);
    const [first, second] = [
      await predictLayers(query, fits[0], cells),
      await predictLayers(query, fits[1], cells),
    ];
    const atRows = first.rows.filter(({ kind }) => kind !== 'coefficient');
    const pairs = [
      ...pairFields(first.surface, second.surface, true),
      ...pairFields(atRows, second.rows, false),
    ];
    if (pairs.length === 0 || left.roles.response[0] !== right.roles.response[0])
      throw new InputError('These two runs map nothing in common. Choose two of the same response.');
    return {
      surface: describeSurface(georeferenced, { ...surface, fields: [] }, true),
      longitudes: transformPoints(cells, createFrameToMap(georeferenced)).x,
      pairs,
    };
  });
}
