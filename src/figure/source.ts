// Builds a figure's source from a fit in the same thread.
import { createGeometry } from '../analysis/views/data-view';
import type { QueryContext } from '../analysis/queries/query';
import { describeOutcome } from '../analysis/views/outcome';
import { setShownStep, type Outcome } from '../analysis/project/project';
import type { Analysis } from '../analysis/pipeline/fit';
import { computeFrame } from '../analysis/time/frames';
import { assignClusterColours } from '../map/cluster-colours';
import type { FigureSource } from './panels';

/** `outcome` is that of the analysis, if it has been described already. */
export async function createFigureSource(
  query: QueryContext,
  analysis: Analysis,
  outcome?: Outcome,
): Promise<FigureSource> {
  const { project } = query;
  const { recipe } = project;
  return {
    recipe,
    geometry: createGeometry(analysis.georeferenced),
    outcome: assignClusterColours(outcome ?? (await describeOutcome(query, analysis)), null),
    getFrame: (step) => computeFrame({ ...query, project: setShownStep(project, step) }, recipe.cells),
  };
}
