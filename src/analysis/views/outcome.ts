import { addRecalibratedIntervals } from '../queries/prediction';
import type { QueryContext } from '../queries/query';
import type { Outcome } from '../project/project';
import type { Analysis } from '../pipeline/fit';
import type { Surface } from '../pipeline/surface';
import { describeTime } from '../time/frames';
import { describeResult, describeSurface } from './views';

/** At the recipe's own number of cells, and with any recalibrated intervals. */
export async function getFullSurface(query: QueryContext, analysis: Analysis): Promise<Surface> {
  const { session, listener } = query;
  return addRecalibratedIntervals(query, await session.getSurface(analysis, analysis.recipe.cells, listener));
}

/** What the page would show of the fit. With fewer `cells` than the recipe's, it is a preview. */
export async function describeOutcome(
  query: QueryContext,
  analysis: Analysis,
  cells = analysis.recipe.cells,
): Promise<Outcome> {
  const isFinal = cells === analysis.recipe.cells;
  const surface = await (isFinal
    ? getFullSurface(query, analysis)
    : query.session.getSurface(analysis, cells, query.listener));
  return {
    result: describeResult(analysis, surface.domain),
    surface: describeSurface(analysis.georeferenced, surface, isFinal),
    time: analysis.prepared.data.timeline && (await describeTime(query, analysis)),
  };
}
