import { useEffect, useMemo, useState, type ReactElement } from 'react';
import type { Geometry } from '../../analysis/views/data-view';
import { getCurrentRun } from '../../analysis/recipe/runs';
import type { Validation } from '../../analysis/validation/validate';
import { formatCount, formatNumber } from '../../base/format';
import { createRowLayer } from '../../map/shown-layer';
import { Notices } from '../controls/Notices';
import { Switch } from '../controls/Switch';
import { SaveButton } from '../drawer/SaveButton';
import { createLayerPicker, useMapOverride, type TabProps } from '../drawer/tab';
import { QueryStatus } from '../drawer/QueryStatus';
import { ChartSelector } from '../results/ChartSelector';
import { Metrics } from '../results/Tables';
import { getFoldKey } from '../state/fit-key';
import { editRecipe, editStyle, getState, showDrawerTab, useRecipe } from '../state/store';
import { goToStep, selectRequestedStep } from '../state/time';
import { useIsQuick, useJob } from '../state/use-job';
import { requestQuery } from '../state/use-query';
import { HoldoutControls } from './HoldoutControls';

function showIntervals(): void {
  editStyle({ layer: 'upper95_recalibrated', on: 'surface' });
  showDrawerTab('diagnostics');
}

function Recalibration({ widening }: Pick<Validation, 'widening'>): ReactElement | null {
  const isOn = useRecipe((recipe) => recipe.recalibrate);
  if (widening === null && !isOn) return null;
  return (
    <>
      <Switch
        label="Recalibrate the intervals"
        help={`Adds the ends of 95% intervals scaled to these errors${widening ? `, ${formatNumber(widening, 3)} times as wide as the model’s,` : ''} to the layers and the predictions.`}
        checked={isOn}
        onChange={(recalibrate) => editRecipe({ recalibrate })}
      />
      {isOn && (
        <div>
          <button
            title="Map the intervals as the held-out rows correct them"
            className="link"
            onClick={showIntervals}
          >
            Show them on the map
          </button>
        </div>
      )}
    </>
  );
}

function ValidationResults({
  validation,
  geometry,
}: {
  validation: Validation;
  geometry: Geometry;
}): ReactElement {
  const [fieldName, setFieldName] = useState('cv_error');
  const ramp = useRecipe(({ style }) => style.ramp);
  const name = useRecipe((recipe) => getCurrentRun(recipe).name);
  const { description, rowsScored, metrics, calibration, byStep, notices } = validation;
  useEffect(() => {
    const scoredSteps = byStep?.series[0].x;
    if (scoredSteps && !scoredSteps.includes(selectRequestedStep(getState())!)) goToStep(scoredSteps[0]);
  }, [byStep]);
  useMapOverride(
    useMemo(() => {
      const { fields, positions } = validation;
      const field = fields.find((candidate) => candidate.name === fieldName)!;
      return {
        layer: createRowLayer(field, ramp),
        picker: createLayerPicker(fields, field, setFieldName),
        caption: `${name}, holding out ${validation.description}.`,
        geometry: positions
          ? { ...geometry, positions, areas: null, raster: null, labels: null, fileRows: undefined }
          : undefined,
      };
    }, [validation, fieldName, ramp, name, geometry]),
  );
  return (
    <>
      <section className="narrow" aria-label="Held-out accuracy">
        <h3>Held-out accuracy</h3>
        <Metrics metrics={metrics} />
        <p className="help">
          Of {formatCount(rowsScored, 'row')}, holding out {description}.
        </p>
        <div className="buttons">
          <SaveButton name="held-out.csv" write={() => requestQuery('writeHeldOutCsv', [])} />
        </div>
      </section>
      <ChartSelector charts={byStep ? [calibration, byStep] : [calibration]} />
      <section aria-label="Intervals">
        <Notices notices={notices} />
        <Recalibration widening={validation.widening} />
      </section>
    </>
  );
}

export default function Validate({ geometry }: TabProps): ReactElement {
  const recipe = useRecipe((recipe) => recipe);
  const keys = [recipe.model, recipe.parameters, ...getFoldKey(recipe)];
  const job = useJob('validate', [], keys, useIsQuick([recipe]));
  return (
    <div className="tab-layout">
      <section className="controls">
        <HoldoutControls />
        <p className="help">
          Each fold is predicted by a new fit to the other rows, with every parameter on Auto estimated again.
        </p>
      </section>
      {job.value ? (
        <ValidationResults validation={job.value} geometry={geometry} />
      ) : (
        <section>
          <QueryStatus query={job} onCancel={job.cancel} />
          {job.isIdle && (
            <div className="buttons">
              <button
                title="Fit the model once for each fold, and score it on the rows held out"
                className="primary"
                onClick={job.start}
              >
                Run the folds
              </button>
              <p className="help">The model is fitted once for each fold, so this may take a while.</p>
            </div>
          )}
        </section>
      )}
    </div>
  );
}
