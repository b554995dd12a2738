// Forecasts the last observations of a few series from the earlier ones, to choose the width and the detrending, and to
// measure the errors. The likelihood cannot do either: it favours the narrowest sub-kernels, and is overconfident.
import type { Timeline } from '../../data/time/timeline';
import { mean } from '../../numeric/statistics';
import type { Context } from '../contract';
import { findCycles, createSeasonalBaseline, chooseSeasonLength } from './cycles';
import { canFitKernel, type KernelOptions } from './fit-kernel';
import type { Series } from './series';
import { runJobs } from './tasks';
import type { Detrending } from './trend';

export interface Hyperparameters {
  width: number;
  level: Detrending;
}

export interface Trial extends Hyperparameters {
  /** The mean logarithm of each series' RMSE, so that a series' scale does not affect its weight. */
  score: number;
  rmse: number;
  baselineRmse: number;
  /** The root mean square of the errors over their standard deviations. */
  standardisedRmse: number;
}

export interface Backtest {
  trials: Trial[];
  best: Trial;
  seriesCount: number;
  observationCount: number;
}

interface Split {
  training: Series;
  heldOut: Series;
}

const MAX_SERIES = 8;
const HOLDOUT_FRACTION = 0.2;
const MAX_HELD_OUT = 24;
/** A looser tolerance suffices, since forecasts barely change in MM's last iterations. */
const LOOSE_TOLERANCE = 1e-3;

function createSplits(allSeries: Series[]): Split[] {
  const splitSeries = ({ steps, values }: Series): Split => {
    const splitIndex = values.length - Math.min(MAX_HELD_OUT, Math.ceil(HOLDOUT_FRACTION * values.length));
    return {
      training: { steps: steps.slice(0, splitIndex), values: values.slice(0, splitIndex) },
      heldOut: { steps: steps.slice(splitIndex), values: values.slice(splitIndex) },
    };
  };
  const usable = allSeries.filter((series) => canFitKernel(splitSeries(series).training));
  const count = Math.min(MAX_SERIES, usable.length);
  return Array.from({ length: count }, (_, i) =>
    splitSeries(usable[Math.floor(((i + 0.5) * usable.length) / count)]),
  );
}

async function evaluateCandidate(
  splits: Split[],
  options: KernelOptions,
  timeline: Timeline,
  context: Context,
): Promise<Omit<Trial, keyof Hyperparameters>> {
  const jobs = splits.map(({ training, heldOut }) => ({
    series: training,
    targetSteps: { start: heldOut.steps[0], end: heldOut.steps.at(-1)! + 1 },
  }));
  const quickOptions: KernelOptions = {
    ...options,
    admm: undefined,
    factors: 'exact',
    mm: { ...options.mm, tolerance: LOOSE_TOLERANCE },
  };
  const results = await runJobs(quickOptions, jobs, context, 'Forecasting the last observations');
  const errors = splits.map(({ training, heldOut }, i) => {
    const { kernelFit, mean: forecast, variance } = results[i];
    const getBaseline = createSeasonalBaseline(
      training,
      chooseSeasonLength(timeline, training, findCycles(training, kernelFit)),
    );
    const squares = heldOut.values.map(
      (value, k) => (value - forecast[heldOut.steps[k] - heldOut.steps[0]]) ** 2,
    );
    const baseline = heldOut.values.map((value, k) => {
      const repeated = getBaseline(heldOut.steps[k]);
      return (value - (Number.isNaN(repeated) ? training.values.at(-1)! : repeated)) ** 2;
    });
    const scaled = squares.map(
      (square, k) => square / (variance[heldOut.steps[k] - heldOut.steps[0]] + kernelFit.noise),
    );
    return { mse: mean(squares), baseline: mean(baseline), scaled: mean(scaled) };
  });
  const averageOverSeries = (getValue: (error: (typeof errors)[number]) => number): number =>
    mean(Float64Array.from(errors, getValue));
  return {
    score: averageOverSeries(({ mse }) => Math.log(mse + Number.MIN_VALUE) / 2),
    rmse: Math.sqrt(averageOverSeries(({ mse }) => mse)),
    baselineRmse: Math.sqrt(averageOverSeries(({ baseline }) => baseline)),
    standardisedRmse: Math.sqrt(averageOverSeries(({ scaled }) => scaled)),
  };
}

/**
 * Increases the width while the forecasts improve, then tries the other detrendings. A later candidate must be better
 * by a margin, since too large a width loses the seasonal cycle. Undefined if every series is too short.
 */
export async function runBacktest(
  allSeries: Series[],
  { widths, levels }: { widths: number[]; levels: Detrending[] },
  createOptions: (hyperparameters: Hyperparameters) => KernelOptions,
  timeline: Timeline,
  context: Context,
): Promise<Backtest | undefined> {
  const splits = createSplits(allSeries);
  if (splits.length === 0) return undefined;
  const observationCount = splits.reduce((total, { heldOut }) => total + heldOut.values.length, 0);
  // The standard error of one series' score. The series are often correlated, so it is not divided by their number.
  const margin = 1 / Math.sqrt((2 * observationCount) / splits.length);
  const trials: Trial[] = [];
  async function runTrial(hyperparameters: Hyperparameters): Promise<Trial> {
    trials.push({
      ...hyperparameters,
      ...(await evaluateCandidate(splits, createOptions(hyperparameters), timeline, context)),
    });
    return trials.at(-1)!;
  }

  let best = await runTrial({ width: widths[0], level: levels[0] });
  let last = best;
  for (const width of widths.slice(1)) {
    const trial = await runTrial({ width, level: levels[0] });
    if (trial.score >= last.score) break;
    if (trial.score < best.score - margin) best = trial;
    last = trial;
  }
  for (const level of levels.slice(1)) {
    const trial = await runTrial({ width: best.width, level });
    if (trial.score < best.score - margin) best = trial;
  }
  return { trials, best, seriesCount: splits.length, observationCount };
}
