// Estimates every parameter that is on auto: first from single steps, and then by the filter's likelihood.
import { formatCount, formatNumber, formatPercentage } from '../../../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../../../base/notice';
import type { Grid } from '../../../../geo/grid';
import { evaluateCorrelation } from '../../../../numeric/correlation';
import type { AnyTask, Context } from '../../../contract';
import { getFixedValue } from '../../../parameters';
import type { StageKey } from '../../../stage-cache';
import type { GriddedData } from '../grid';
import type { ProcessSettings } from '../parameters';
import {
  checkStability,
  FLOW_PARAMETER_NAMES,
  computeFlow,
  PROCESS_PARAMETER_NAMES,
  type ModelStructure,
  type ProcessParameterName,
  type ProcessParameters,
} from '../system';
import { createMatern } from '../tree/covariance';
import { estimateInitialValues, computeMeanLevel } from './initial-values';
import {
  chooseSampleSize,
  countObservations,
  selectSampleWithFlow,
  selectSampleWithoutFlow,
  type EstimationSample,
} from './sample';
import { MAX_PERSISTENCE } from './scales';
import { likelihoodTask, maximiseLikelihood, type Search } from './search';
import { computeHeldOutSiteCoverage, siteCheckTask } from './site-check';
import { stepFitTask } from './step-fits';

export interface ParameterEstimate {
  values: ProcessParameters;
  /** The limit on the estimation sample, in cells × steps. An automatic limit that left no observation out stays "auto". */
  sample: ProcessSettings['sample'];
  notices: Notice[];
}

export const ESTIMATION_TASKS: AnyTask[] = [stepFitTask, likelihoodTask, siteCheckTask];

const NO_FLOW = { drift_east: 0, drift_north: 0, diffusion: 0 };
const MIN_INFORMATIVE_STEPS = 8;
/** If more than this fraction of the initial field remains at the end of the sample, stationarity is not assumed. */
const MAX_INITIAL_FRACTION = 0.3;
const MIN_COVERAGE = 0.8;

/** The values that the user fixed, and a neutral value for each parameter that `structure` does not use. */
function getFixedParameters(
  settings: ProcessSettings,
  { family, quadratic }: ModelStructure,
): Partial<ProcessParameters> {
  const fixedNames = PROCESS_PARAMETER_NAMES.filter((name) => typeof settings[name] === 'number');
  return {
    ...Object.fromEntries(fixedNames.map((name) => [name, settings[name]])),
    ...(family === 'gamma' ? { noise: 0 } : { shape: 1 }),
    ...(quadratic && { persistence: 0, ...NO_FLOW }),
  };
}

/** Two locations in a cell lie √2 times as far apart as one lies from its centre, in the root mean square. */
function computeWithinCellVariance(
  { initial_variance, smoothness, range }: ProcessParameters,
  rmsCentreDistance: number,
): number {
  const lag = (Math.SQRT2 * rmsCentreDistance) / range;
  return lag < 1e-7
    ? 0
    : initial_variance * Math.max(0, 1 - evaluateCorrelation(createMatern(smoothness), lag));
}

function collectNotices(
  { observations }: GriddedData,
  sample: EstimationSample,
  isConverged: boolean,
  coverage: number,
): Notice[] {
  const [totalCount, sampleCount] = [observations, sample.observations].map(countObservations);
  const observedStepCount = observations.filter(({ cells }) => cells.length > 0).length;
  const notices: Notice[] = [];
  if (sampleCount < totalCount)
    notices.push(
      createInfoNotice(
        `The parameters were estimated from ${formatNumber(sampleCount)} of the ${formatNumber(totalCount)} observations, over the last ` +
          `${formatCount(sample.observations.length, 'step')}. The maps use them all. For more, raise the limit on the estimation sample.`,
      ),
    );
  if (observedStepCount < MIN_INFORMATIVE_STEPS)
    notices.push(
      createWarningNotice(
        `Only ${formatCount(observedStepCount, 'step')} have observations, which says little of how the map changes. Forecasts and empty ` +
          'steps may be less sure than they look. Set persistence, level_persistence and level_variance if you know them.',
      ),
    );
  if (!isConverged)
    notices.push(
      createWarningNotice(
        'The search for the parameters did not converge. Check them, or set some yourself.',
      ),
    );
  if (coverage < MIN_COVERAGE)
    notices.push(
      createWarningNotice(
        `With sites left out in turn, only ${formatPercentage(coverage, 2)} of their observations lay within the 95% interval, so ` +
          'the map is too sure between the sites. This happens when sites have time-invariant differences that the innovations do ' +
          'not share. Map each observation’s departure from its site’s mean, or decrease cell_size.',
      ),
    );
  return notices;
}

/** The parameters to search for, and how the other automatic ones are derived from them. */
function planSearch(
  fixed: Partial<ProcessParameters>,
  { family }: ModelStructure,
  rmsCentreDistance: number,
  isStationary: boolean,
): Pick<Search, 'free' | 'complete'> {
  const isAuto = (name: ProcessParameterName): boolean => fixed[name] === undefined;
  const isDerived = (name: ProcessParameterName): boolean =>
    name === 'within_cell' ||
    (name === 'initial_variance' && isStationary) ||
    (name === 'level' && family === 'gaussian');
  return {
    free: PROCESS_PARAMETER_NAMES.filter((name) => isAuto(name) && !isDerived(name)),
    complete(given) {
      const values = { ...given };
      if (isStationary && isAuto('initial_variance'))
        values.initial_variance = values.variance / (1 - values.persistence ** 2);
      if (isAuto('within_cell')) values.within_cell = computeWithinCellVariance(values, rmsCentreDistance);
      return values;
    },
  };
}

/** The stage key of `estimateParameters`, which draws no seeded random numbers and runs only on the CPU. */
export function createEstimationKey(
  grid: Grid,
  settings: ProcessSettings,
  structure: ModelStructure,
): StageKey {
  const values = PROCESS_PARAMETER_NAMES.map((name) => settings[name]);
  return { settings: [grid, structure, values, settings.estimation, settings.sample], isDeterministic: true };
}

/** `unit` is the unit of length, for messages. Throws if the advection and diffusion are numerically unstable. */
export async function estimateParameters(
  griddedData: GriddedData,
  settings: ProcessSettings,
  structure: ModelStructure,
  unit: string,
  context: Context,
): Promise<ParameterEstimate> {
  const { grid, observations, rmsCentreDistance } = griddedData;
  const [fixed, isFinal] = [getFixedParameters(settings, structure), settings.estimation === 'steps'];
  if (!(structure.isCentred && fixed.diffusion === undefined && !isFinal))
    checkStability(computeFlow({ ...NO_FLOW, ...fixed }, grid.cellSize), structure, grid.cellSize, unit);
  const hasFlow = FLOW_PARAMETER_NAMES.some((name) => fixed[name] !== 0);
  // The stationary variance is then the innovation variance over 1 − c², and the search first assumes it for the start.
  const isStationaryStart =
    !isFinal && !hasFlow && !structure.quadratic && (fixed.persistence ?? 0) <= MAX_PERSISTENCE;
  const [plan, nonStationaryPlan] = [isStationaryStart, false].map((isStationary) =>
    planSearch(fixed, structure, rmsCentreDistance, isStationary),
  );
  const given = { level: fixed.level ?? computeMeanLevel(observations, structure.family), ...fixed };
  if (plan.free.length === 0)
    return {
      values: plan.complete(given as ProcessParameters),
      sample: settings.sample,
      notices: [],
    };

  const size = getFixedValue(settings.sample) ?? chooseSampleSize(griddedData);
  let sample = selectSampleWithoutFlow(griddedData, size);
  const initial = await estimateInitialValues(
    sample,
    { family: structure.family, fixed: given, isFinal },
    context,
  );
  let best = { values: plan.complete(initial), isConverged: true };

  async function runSearch(
    { free, complete }: typeof plan,
    changes: Partial<ProcessParameters>,
    isHeld?: (name: ProcessParameterName) => boolean,
  ): Promise<void> {
    const searched = free.filter((name) => !isHeld?.(name));
    if (!isFinal && searched.length > 0)
      best = await maximiseLikelihood(
        { sample, structure, free: searched, complete },
        { ...best.values, ...changes },
        context,
      );
  }

  await runSearch(plan, NO_FLOW, (name) => name in NO_FLOW);
  if (
    isStationaryStart &&
    fixed.initial_variance === undefined &&
    best.values.persistence ** sample.observations.length > MAX_INITIAL_FRACTION
  )
    await runSearch(nonStationaryPlan, {
      initial_variance: Math.max(initial.initial_variance, best.values.initial_variance),
    });
  best.values = { ...best.values, ...fixed };
  if (hasFlow) {
    sample = selectSampleWithFlow(griddedData, size);
    // The level's parameters stay as the first search found them, since its sample covers more steps.
    await runSearch(plan, {}, (name) => name.startsWith('level'));
  }
  const { values, isConverged } = best;
  checkStability(computeFlow(values, grid.cellSize), structure, grid.cellSize, unit);
  const coverage = await computeHeldOutSiteCoverage(sample, structure, values, context);
  const isSubsample = countObservations(sample.observations) < countObservations(observations);
  return {
    values,
    sample: isSubsample ? size : settings.sample,
    notices: collectNotices(griddedData, sample, isConverged, coverage),
  };
}
