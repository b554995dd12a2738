// Sequential sampling design: each next location is the one that most lowers the surface's mean variance (Cohn,
// Ghahramani and Jordan, 1996), with the fitted parameters fixed.
import { createTableFromRecords, type Shape, type Table } from '../../data/table';
import { computeCellCentres, createGridWithCellCount } from '../../geo/grid';
import { transformPoints } from '../../geo/polygon';
import { addScaled, dot, getRowView, getRowViews, type Matrix, type Points } from '../../numeric/matrix';
import { computeLogMoments } from '../../numeric/predictive';
import { createFrameToMap } from '../views/data-view';
import { withFit, type QueryContext } from './query';
import { memoise } from '../pipeline/memo';
import { createCoordinateColumns, listRowShapes } from '../exports/outputs';
import { MAX_SUGGESTED_SAMPLES } from '../recipe/recipe';
import { getShownStep } from '../time/shown-step';
import { checkJoint, computeJointCovariance, predictJointly, type JointPrediction } from './joint';

export interface NextSamples {
  /** On the map, in the order of choice. */
  positions: Points;
  /** The fraction of the mean variance that this sample and those before it remove. */
  reductions: number[];
  isOnLogScale: boolean;
  /** The same, with the coordinates as exports give them. */
  table: Table;
  shapes: (Shape | null)[];
}

const CANDIDATE_COUNT = 1500;

/** A sample at j takes C[:, j] C[j, :] / (C[j, j] + noise[j]) from the covariance C, which this overwrites. */
export function chooseGreedily(
  covariance: Matrix,
  noise: Float64Array,
  count: number,
): { chosen: number[]; reductions: number[] } {
  const rows = getRowViews(covariance);
  const trace = rows.reduce((total, row, j) => total + row[j], 0);
  const [chosen, reductions]: number[][] = [[], []];
  while (chosen.length < Math.min(count, rows.length)) {
    // The jitter gives no gain to a location that is already known to within rounding.
    const gains = rows.map((row, j) =>
      chosen.includes(j) ? -1 : dot(row, row) / (row[j] + noise[j] + 1e-12 * trace),
    );
    const best = gains.indexOf(Math.max(...gains));
    const column = getRowView(covariance, best).slice();
    rows.forEach((row, i) =>
      addScaled(row, -column[i] / (column[best] + noise[best] + 1e-12 * trace), column),
    );
    chosen.push(best);
    reductions.push((reductions.at(-1) ?? 0) + gains[best] / trace);
  }
  return { chosen, reductions };
}

/** The variance that a measurement adds to the surface's, on the scale of the covariance. */
function getNoiseVariances({ distribution, mean, sd, sdObserved }: JointPrediction): Float64Array {
  const getVariance = (deviation: number, i: number): number =>
    (distribution === 'lognormal' ? computeLogMoments(mean[i], deviation)[1] : deviation) ** 2;
  return sd.map((deviation, i) => Math.max(0, getVariance(sdObserved[i], i) - getVariance(deviation, i)));
}

export function suggestSamples(query: QueryContext, count: number): Promise<NextSamples> {
  return withFit(query, async (analysis) => {
    await checkJoint(analysis);
    const { georeferenced } = analysis;
    const domain = await query.session.getDomain(analysis);
    const { grid, cells } = createGridWithCellCount(domain.bounds, domain.outlines, CANDIDATE_COUNT);
    // The first few of a longer list are the shorter list, so one search serves the whole slider.
    const { joint, ...all } = await memoise(
      analysis.state as object,
      ['next samples', getShownStep(analysis)],
      async () => {
        query.listener.onProgress?.({ label: 'Choosing locations' });
        const prediction = await predictJointly(query, analysis, computeCellCentres(grid, cells));
        return {
          joint: prediction,
          ...chooseGreedily(
            await computeJointCovariance(prediction),
            getNoiseVariances(prediction),
            MAX_SUGGESTED_SAMPLES,
          ),
        };
      },
    );
    const [chosen, reductions] = [all.chosen.slice(0, count), all.reductions.slice(0, count)];
    const locations = computeCellCentres(
      grid,
      chosen.map((i) => cells[joint.indices[i]]),
    );
    const { rows, columns } = createTableFromRecords(
      reductions.map((reduction, i) => ({ order: i + 1, variance_removed: reduction })),
    );
    const world = transformPoints(locations, georeferenced.frame.toWorld);
    return {
      shapes: listRowShapes({ frame: georeferenced.frame, world }),
      positions: transformPoints(locations, createFrameToMap(georeferenced)),
      reductions,
      isOnLogScale: joint.distribution === 'lognormal',
      table: {
        rows,
        columns: [columns[0], ...createCoordinateColumns(georeferenced, locations), columns[1]],
      },
    };
  });
}
