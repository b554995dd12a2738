// The filter's predictions at arbitrary locations and steps.
import { range } from '../../numeric/statistics';
import type { Context, Prediction, Targets } from '../contract';
import { DIMENSIONLESS, getResponseQuantity } from '../quantity';
import type { Field } from '../result';
import type { Moments } from '../shared/gp/distribution';
import { createMomentFields } from '../shared/gp/fields';
import {
  interpolateState,
  interpolateVariances,
  createInterpolation,
  type Interpolation,
} from '../shared/state-space/interpolation';
import { countLevels, type FilterRun } from './filter-run';
import { PREDICTIVE_DISTRIBUTIONS, computeResponseMoments } from './response';
import type { FilterFit } from './stages';

export function createTargetInterpolation(
  { grid, values }: FilterFit,
  { system }: FilterRun,
  targets: Targets,
): Interpolation {
  return createInterpolation(grid, system.tree.rowOfCell, values, targets);
}

/** The filtered moments at each target's step or, with `isForecast`, the one-step forecast moments. */
export function predictMoments(
  fit: FilterFit,
  { steps: maps }: FilterRun,
  interpolation: Interpolation,
  targets: Targets,
  isForecast = false,
): Moments {
  const steps = targets.steps!;
  const mean = interpolateState(
    interpolation,
    steps,
    (step) => maps[step][isForecast ? 'forecastMean' : 'mean'],
  );
  const variance = interpolateVariances(
    interpolation,
    steps,
    (step) => maps[step][isForecast ? 'forecastVariance' : 'variance'],
  );
  return computeResponseMoments(fit, mean, variance, targets.offset?.values);
}

function createDecompositionFields(
  { data, family, run }: FilterFit,
  interpolation: Interpolation,
  steps: Float64Array,
): Field[] {
  const levelCount = countLevels(run.system.tree);
  if (levelCount === 0) return [];
  const scale = family === 'gaussian' ? '' : ', on the log scale';
  return [
    {
      name: 'kept',
      label: 'Fraction of variance retained',
      description:
        'How much of the forecast’s variance the decomposition holds. Observations cannot correct the rest.',
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      values: interpolateState(interpolation, steps, (step) => run.steps[step].retainedFraction),
    },
    ...Array.from({ length: levelCount }, (_, level): Field => ({
      name: `update_${level}`,
      label: `Update at level ${level}`,
      description: `What this step’s observations changed through ${level === 0 ? 'the whole map’s basis' : `the regions of split ${level}`}${scale}.`,
      kind: 'residual',
      quantity: { ...getResponseQuantity(data), scale: family === 'gaussian' ? 'identity' : 'log' },
      values: interpolateState(interpolation, steps, (step) => run.steps[step].updateByLevel[level]),
    })),
  ];
}

export async function predict(fit: FilterFit, targets: Targets, context: Context): Promise<Prediction> {
  const { run, comparison, family } = fit;
  const [steps, interpolation] = [targets.steps!, createTargetInterpolation(fit, run, targets)];
  for (const filterRun of [run, comparison?.run])
    await filterRun?.extendTo(range(steps)[1], context.checkpoint);
  const moments = predictMoments(fit, run, interpolation, targets);
  const isApproximate = countLevels(run.system.tree) > 0;
  const quantity = getResponseQuantity(fit.data, targets);
  const fields = createMomentFields(quantity, moments).map((field) =>
    field.kind === 'sd' && isApproximate
      ? {
          ...field,
          description: `${field.description} It is approximate, and includes what the decomposition leaves out.`,
        }
      : field,
  );
  if (comparison) {
    const { mean } = predictMoments(
      fit,
      comparison.run,
      createTargetInterpolation(fit, comparison.run, targets),
      targets,
    );
    fields.push({
      name: 'difference',
      label: `Difference from the ${comparison.name} filter`,
      description: 'This estimate minus that one, with the same parameters.',
      kind: 'residual',
      quantity,
      values: moments.mean.map((value, i) => value - mean[i]),
    });
  }
  return {
    fields: [...fields, ...createDecompositionFields(fit, interpolation, steps)],
    distribution: PREDICTIVE_DISTRIBUTIONS[family],
    notices: interpolation.notices,
  };
}
