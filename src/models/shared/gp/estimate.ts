// Estimates the covariance parameters that the user left on "auto".
import { InputError } from '../../../base/errors';
import { createInfoNotice, createWarningNotice, type Notice } from '../../../base/notice';
import { minimiseBfgs, createFiniteDifferenceObjective } from '../../../numeric/minimise';
import { argmin } from '../../../numeric/statistics';
import type { Context } from '../../contract';
import { approximateRangeFactor, type Covariance } from '../covariance';
import { createSingularSystemError, type Problem } from './problem';
import { createBlockReml, createExactReml, createSampleReml, type Criterion } from './reml';
import {
  decodeShape,
  getImpliedSill,
  listFreeCoordinates,
  listStartingPoints,
  MAX_RELATIVE_RANGE,
  type FixedCovariance,
  type Shape,
} from './search-space';
import { createVariogramCriterion } from './variogram-fit';

/** "sample-reml" takes a fraction of a second at any size, from a few small blocks of the rows. */
export type Method = 'reml' | 'block-reml' | 'sample-reml' | 'variogram';

export interface Estimate {
  covariance: Covariance;
  /** "manual" when every parameter was given. */
  method: Method | 'manual';
  notices: Notice[];
}

const MAX_EXACT_REML_ROWS = 2000;
/** The optimiser's convergence tolerance, in units of deviance. */
const TOLERANCE = 1e-4;

function createCriterion(
  method: Method,
  problem: Problem,
  fixed: FixedCovariance,
  context: Context,
): Criterion {
  if (method === 'variogram') return createVariogramCriterion(problem, fixed.ratio !== 1);
  if (method === 'sample-reml') return createSampleReml(problem, context);
  return method === 'reml' ? createExactReml(problem, context) : createBlockReml(problem, context);
}

function createCovariance({ noise, ...shape }: Shape, sill: number, fixed: FixedCovariance): Covariance {
  return { ...shape, sill, nugget: fixed.nugget ?? noise * sill };
}

export async function estimateCovariance(
  problem: Problem,
  fixed: FixedCovariance,
  requested: Method | 'auto',
  context: Context,
): Promise<Estimate> {
  if (fixed.nugget === 0 && problem.coincident.count > 1) throw createSingularSystemError(problem);
  const free = listFreeCoordinates(fixed, problem);
  const toShape = (point: Float64Array): Shape => decodeShape(point, free, fixed, problem.extent);
  if (free.length === 0 && fixed.sill !== undefined) {
    return {
      covariance: createCovariance(toShape(new Float64Array()), fixed.sill, fixed),
      method: 'manual',
      notices: [],
    };
  }

  const isLarge = problem.response.length > MAX_EXACT_REML_ROWS;
  const method = requested !== 'auto' ? requested : isLarge ? 'block-reml' : 'reml';
  const criterion = createCriterion(method, problem, fixed, context);
  const scorePoints = (points: Float64Array[]): ReturnType<Criterion> =>
    criterion(points.map(toShape).map((shape) => ({ shape, sill: getImpliedSill(shape, fixed) })));
  const evaluatePoints = async (points: Float64Array[]): Promise<number[]> =>
    (await scorePoints(points)).map(({ value }) => value);

  context.progress('Estimating the covariance');
  const starts = listStartingPoints(free);
  const minimum = await minimiseBfgs(
    createFiniteDifferenceObjective(evaluatePoints),
    starts[argmin(await evaluatePoints(starts))],
    {
      lower: Float64Array.from(free, ({ lower }) => lower),
      upper: Float64Array.from(free, ({ upper }) => upper),
      tolerance: TOLERANCE,
      onIteration: (iteration) => context.progress(`Estimating the covariance, step ${iteration + 1}`),
    },
  );
  if (!Number.isFinite(minimum.value)) throw createSingularSystemError(problem);

  const shape = toShape(minimum.at);
  const [{ sill }] = await scorePoints([minimum.at]);
  if (!(sill > 0)) throw new InputError('The sample variogram is zero at every lag. Set estimation to reml.');
  const notices: Notice[] = [];
  if (
    fixed.range === undefined &&
    shape.range * approximateRangeFactor(shape) > 0.999 * MAX_RELATIVE_RANGE * problem.extent
  ) {
    notices.push(
      createInfoNotice(
        'The range stopped at its upper limit: the values drift across the whole map. Consider a spatial trend.',
      ),
    );
  }
  if (!minimum.converged)
    notices.push(createWarningNotice('The search for the covariance did not converge. Check the variogram.'));
  if (method === 'block-reml' && requested === 'auto') {
    notices.push(
      createInfoNotice(
        'With this many rows the covariance was estimated by REML in blocks. The kriging itself uses all rows at once.',
      ),
    );
  }
  return { covariance: createCovariance(shape, sill, fixed), method, notices };
}
