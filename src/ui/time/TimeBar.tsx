import { ChevronLeft, ChevronRight, Pause, Play } from 'lucide-react';
import { memo, useMemo, type ReactElement } from 'react';
import type { TimeIndex } from '../../analysis/time/time-view';
import {
  describeLabelZone,
  formatStepDuration,
  formatAxisLabel,
  formatStepLabel,
} from '../../data/time/timeline';
import { findIndicesWhere } from '../../numeric/matrix';
import { IconButton } from '../controls/IconButton';
import { controller } from '../state/controller';
import { endGesture, useStore } from '../state/store';
import { selectTimeIndex, goToStep, selectRequestedStep } from '../state/time';

/** Draws the number of observations at each step as bars behind the slider, and hatches the forecast steps. */
const ObservationCounts = memo(function ObservationCounts({
  timeIndex,
}: {
  timeIndex: TimeIndex;
}): ReactElement {
  const { steps, rowSteps, timeline } = timeIndex;
  const counts = new Int32Array(steps);
  for (const step of rowSteps) if (step >= 0) counts[step]++;
  const maxCount = Math.max(...counts);
  const bars = findIndicesWhere(steps, (step) => counts[step] > 0).map(
    (step) => `M${step - 0.5} 1h1v${-counts[step] / maxCount}h-1z`,
  );
  return (
    <div className="observation-counts" aria-hidden>
      <svg viewBox={`0 0 ${steps - 1} 1`} preserveAspectRatio="none">
        <path d={bars.join('')} />
      </svg>
      {steps > timeline.count && <i style={{ left: `${(100 * (timeline.count - 0.5)) / (steps - 1)}%` }} />}
    </div>
  );
});

export function TimeBar(): ReactElement | null {
  const [timeIndex, step] = [useStore(selectTimeIndex), useStore(selectRequestedStep)];
  const isPlaying = useStore((state) => state.isPlaying);
  const observedSteps = useMemo(() => new Set(timeIndex?.rowSteps), [timeIndex]);
  if (!timeIndex || step === null) return null;
  const { timeline, steps } = timeIndex;
  const zone = describeLabelZone(timeline);
  const stepsAhead = step - timeline.count + 1;
  const moveTo = (nextStep: number, isMoving?: boolean): void => {
    if (isPlaying) controller.time.setPlaying(false);
    goToStep(nextStep, isMoving);
  };
  return (
    <section className="time-bar" aria-label="Time">
      <IconButton
        label={isPlaying ? 'Pause time' : 'Play time'}
        title="Run the map through its time steps, or pause it"
        icon={isPlaying ? Pause : Play}
        onClick={() => controller.time.setPlaying(!isPlaying)}
      />
      <IconButton
        label="Previous step"
        title="Show the map one time step earlier"
        icon={ChevronLeft}
        disabled={step === 0}
        onClick={() => moveTo(step - 1)}
      />
      <IconButton
        label="Next step"
        title="Show the map one time step later"
        icon={ChevronRight}
        disabled={step === steps - 1}
        onClick={() => moveTo(step + 1)}
      />
      <output>{formatStepLabel(timeline, step)}</output>
      {zone && <span className="zone">{zone}</span>}
      <span className="remark" data-forecast={stepsAhead > 0}>
        {stepsAhead > 0
          ? `Forecast, ${formatStepDuration(timeline, stepsAhead)} ahead`
          : observedSteps.has(step)
            ? `Steps of ${formatStepDuration(timeline)}`
            : 'No observations'}
      </span>
      <small>{formatAxisLabel(timeline, 0)}</small>
      <div className="track">
        <ObservationCounts timeIndex={timeIndex} />
        <input
          title="Choose the step that the map shows"
          type="range"
          aria-label="Time slider"
          aria-valuetext={formatStepLabel(timeline, step)}
          max={steps - 1}
          value={step}
          onChange={(event) => moveTo(event.target.valueAsNumber, true)}
          onPointerUp={endGesture}
          onKeyUp={endGesture}
          onBlur={endGesture}
        />
      </div>
      <small>{formatAxisLabel(timeline, steps - 1)}</small>
    </section>
  );
}
