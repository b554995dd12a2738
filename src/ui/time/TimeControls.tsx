import { ListPlus } from 'lucide-react';
import { useState, type ReactElement } from 'react';
import type { TimeSettings } from '../../analysis/recipe/recipe';
import { convertStepsToDates } from '../../analysis/time/panel-dates';
import { formatStepDuration, MAX_FORECAST_STEPS } from '../../data/time/timeline';
import type { Model } from '../../models/contract';
import { FileButton } from '../controls/FileButton';
import { NumberField } from '../controls/NumberField';
import { addRows } from '../state/source';
import { getProject, editRecipe, getState, useRecipe, useStore } from '../state/store';

function editTimeSettings(change: Partial<TimeSettings>, gesture?: string): void {
  const { time, style, layout } = getProject().recipe;
  const timeline = getState().outcome?.time?.timeline;
  // Step indices refer to other dates once the step length changes.
  const reindexed = 'step' in change && {
    style: { ...style, step: null },
    layout: timeline ? convertStepsToDates(layout, timeline) : layout,
  };
  editRecipe({ time: { ...time, ...change }, ...reindexed }, gesture);
}

function StepLength(): ReactElement {
  const stepLength = useRecipe(({ time }) => time.step);
  const timeline = useStore(({ outcome }) => outcome?.time?.timeline);
  const [draft, setDraft] = useState<string | null>(null);

  function commitDraft(): void {
    const step = draft?.trim() || null;
    if (draft !== null && step !== stepLength) editTimeSettings({ step });
    setDraft(null);
  }

  const example = timeline?.scale === 'number' ? 'a number' : 'a length such as 7 days';
  return (
    <div className="control">
      <label className="control-row">
        Time step
        <span className="quantity">
          <input
            type="text"
            value={draft ?? stepLength ?? ''}
            placeholder={timeline && !stepLength ? formatStepDuration(timeline) : ''}
            onChange={(event) => setDraft(event.target.value)}
            onBlur={commitDraft}
            onKeyDown={(event) => event.key === 'Enter' && commitDraft()}
          />
        </span>
      </label>
      <p className="help">The data’s own spacing, unless you type {example}.</p>
    </div>
  );
}

export function TimeControls({ model }: { model: Model }): ReactElement {
  const horizon = useRecipe(({ time }) => time.horizon);
  const stepCount = useStore(({ outcome }) => outcome?.time?.timeline.count ?? 0);
  if (model.capabilities.replicates) return <StepLength />;
  return (
    <>
      <StepLength />
      <NumberField
        help="The forecast horizon: how far the maps continue past the last observation."
        label="Steps to forecast"
        value={horizon}
        range={{
          min: 0,
          max: Math.min(MAX_FORECAST_STEPS, Math.max(20, stepCount >> 2)),
          unit: '',
          integer: true,
        }}
        limits={[0, MAX_FORECAST_STEPS]}
        onChange={(steps, isDragging) =>
          editTimeSettings({ horizon: steps }, isDragging ? 'horizon' : undefined)
        }
      />
      {model.capabilities.appendedRows && (
        <div className="control">
          <FileButton onFiles={addRows}>
            <ListPlus size={15} /> Add observations…
          </FileButton>
          <p className="help">The fitted parameters are kept, so only the new steps are run.</p>
        </div>
      )}
    </>
  );
}
