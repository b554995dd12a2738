// The probability of a run of consecutive steps above a threshold, estimated from posterior sample paths.
import { useMemo, useState, type ReactElement } from 'react';
import type { SamplePaths, TimeSeries } from '../../analysis/time/series';
import { computeExceedanceRuns, type ExceedanceRuns } from '../../analysis/time/exceedance-runs';
import { formatNumber, formatPercentage } from '../../base/format';
import { formatStepDuration, formatStepLabel, type Timeline } from '../../data/time/timeline';
import { ThresholdField, useThreshold } from '../query/ThresholdField';
import { NumberField } from '../controls/NumberField';
import { Select } from '../controls/Select';
import { editQuestions, useRecipe, useStore } from '../state/store';
import { selectRequestedStep } from '../state/time';

interface RunQuery {
  threshold: number;
  runLength: number;
  statistic: keyof SamplePaths;
  setStatistic(statistic: keyof SamplePaths): void;
  /** Undefined if the sample paths have independent steps and the run is longer than one step. */
  runs?: ExceedanceRuns;
  pathCount: number;
}

const REGION_STATISTICS = [
  { value: 'mean', label: 'Mean' },
  { value: 'least', label: 'Minimum (all of it)' },
  { value: 'most', label: 'Maximum (some of it)' },
];

export function useRunQuery(timeSeries?: TimeSeries, timeline?: Timeline): RunQuery {
  const threshold = useThreshold();
  const length = useRecipe(({ questions }) => questions.spell);
  const [statistic, setStatistic] = useState<keyof SamplePaths>('mean');
  const paths = timeSeries?.areStepsIndependent && length > 1 ? undefined : timeSeries?.paths?.[statistic];
  const runs = useMemo(
    () => paths && timeline && computeExceedanceRuns(paths, threshold, length, timeline.count),
    [paths, timeline, threshold, length],
  );
  const anyRunProbability = timeSeries?.areStepsIndependent ? NaN : runs?.ever;
  return {
    threshold,
    runLength: length,
    statistic,
    setStatistic,
    runs: runs && { ...runs, ever: anyRunProbability! },
    pathCount: paths?.rows ?? 0,
  };
}

export function ExceedanceRunControls({
  runQuery,
  isRegion,
}: {
  runQuery: RunQuery;
  isRegion: boolean;
}): ReactElement {
  const stepCount = useStore(({ outcome }) => outcome?.time?.steps ?? 2);
  return (
    <>
      <ThresholdField />
      <NumberField
        title="How many consecutive steps above the threshold make an exceedance run"
        label="Run length"
        value={runQuery.runLength}
        range={{ min: 1, max: Math.min(stepCount, 30), unit: '', integer: true }}
        limits={[1, stepCount]}
        onChange={(runLength, isDragging) =>
          editQuestions({ spell: runLength }, isDragging ? 'spell' : undefined)
        }
      />
      {isRegion && (
        <Select
          title="Which statistic of the region must exceed the threshold"
          label="Statistic"
          value={runQuery.statistic}
          options={REGION_STATISTICS}
          onChange={(statistic) => runQuery.setStatistic(statistic as keyof SamplePaths)}
        />
      )}
    </>
  );
}

/** Clamps to between 1% and 99%, because a finite number of sample paths cannot show certainty. */
function formatProbability(probability: number): string {
  if (probability < 0.01) return 'Under 1%';
  return probability > 0.99 ? 'Over 99%' : formatPercentage(Math.round(100 * probability) / 100);
}

export function ExceedanceRunResult({
  runQuery,
  timeline,
}: {
  runQuery: RunQuery;
  timeline: Timeline;
}): ReactElement {
  const { runs, threshold, runLength, pathCount } = runQuery;
  const step = useStore(selectRequestedStep)!;
  if (!runs)
    return (
      <p className="help">
        This model gives no correlation between steps. Set the run length to 1, or choose the smoother.
      </p>
    );
  const probability = runs.endingAt[step];
  const period =
    runLength > 1
      ? `${formatStepLabel(timeline, step - runLength + 1)} to ${formatStepLabel(timeline, step)}`
      : formatStepLabel(timeline, step);
  return (
    <>
      <h3>
        Above {formatNumber(threshold, 6)} for {formatStepDuration(timeline, runLength)}
      </h3>
      {Number.isFinite(probability) ? (
        <>
          <p className="key-value">{formatProbability(probability)}</p>
          <p>{period}</p>
        </>
      ) : (
        <p className="help">Move the time slider to the last step of the run.</p>
      )}
      <p className="help">
        {Number.isFinite(runs.ever) &&
          `At some time in the record: ${formatProbability(runs.ever).toLowerCase()}. `}
        Estimated from {pathCount} posterior sample paths.
      </p>
    </>
  );
}
