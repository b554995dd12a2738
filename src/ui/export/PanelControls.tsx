import type { ReactElement } from 'react';
import type { Layout } from '../../analysis/recipe/layout';
import type { TimeView } from '../../analysis/time/time-view';
import { listPanelDates } from '../../analysis/time/panel-dates';
import { findStep, formatStepLabel, getStepTimestamp } from '../../data/time/timeline';
import type { FigureSource } from '../../figure/panels';
import { listCoefficientNames, listLayerChoices, createShownLayer } from '../../map/shown-layer';
import { findUncertaintyName } from '../../map/uncertainty';
import { Select } from '../controls/Select';
import { Switch } from '../controls/Switch';
import { editLayout } from './edit-layout';
import { MultiSelect } from './MultiSelect';

const PANEL_SETS: Record<Layout['panels'], string> = {
  layer: 'The current layer',
  uncertainty: 'With uncertainty',
  coefficients: 'Each coefficient',
  dates: 'Chosen dates',
  chosen: 'Chosen layers',
};

const COLUMNS = ['', '1', '2', '3', '4', '5', '6'].map((value) => ({ value, label: value || 'Auto' }));

function DatePicker({ layout, time }: { layout: Layout; time: TimeView }): ReactElement {
  const { timeline } = time;
  const timestamps = Array.from({ length: time.steps }, (_, step) => getStepTimestamp(timeline, step));
  const dates = listPanelDates(layout, time);
  const storeDates = (picked: string[]): void => {
    const values = picked.map((value) => (timeline.scale === 'number' ? Number(value) : value));
    editLayout({ steps: [], dates: values.sort((a, b) => findStep(timeline, a) - findStep(timeline, b)) });
  };
  return (
    <MultiSelect
      label="Add a date"
      help="All dates share one scale."
      options={timestamps.map((timestamp, step) => ({
        value: String(timestamp),
        label: formatStepLabel(timeline, step),
      }))}
      picked={dates.map(String)}
      onChange={storeDates}
    />
  );
}

function MapChoice({ subject: { recipe, outcome } }: { subject: FigureSource }): ReactElement {
  const { layout, style } = recipe;
  const { time } = outcome;
  const shownLayerName = createShownLayer(outcome, style).choice.name;
  const layers = listLayerChoices(outcome).map(({ name, label }) => ({ value: name, label }));
  const isPossible: Record<string, boolean> = {
    uncertainty: layers.some(({ value }) => {
      const uncertaintyLayer = findUncertaintyName(outcome, value);
      return uncertaintyLayer !== undefined && [value, uncertaintyLayer].includes(shownLayerName);
    }),
    coefficients: listCoefficientNames(outcome).length > 1,
    dates: time !== undefined,
  };
  const sets = Object.entries(PANEL_SETS).filter(
    ([value]) => (isPossible[value] ?? true) || value === layout.panels,
  );
  const selectPanelSet = (panels: string): void =>
    editLayout({
      panels: panels as Layout['panels'],
      ...(panels === 'chosen' && !layout.layers.length && { layers: [shownLayerName] }),
    });
  return (
    <>
      <Select
        label="Maps"
        help="One map, or a lettered grid of them."
        value={layout.panels}
        options={sets.map(([value, label]) => ({ value, label }))}
        onChange={selectPanelSet}
      />
      {layout.panels === 'chosen' && (
        <MultiSelect
          label="Add a layer"
          help="They are lettered in this order."
          options={layers}
          picked={layout.layers}
          onChange={(picked) => editLayout({ layers: picked })}
        />
      )}
      {layout.panels === 'dates' && time && <DatePicker layout={layout} time={time} />}
      {layout.panels !== 'layer' && (
        <Select
          label="Columns"
          help="How many maps stand side by side."
          value={String(layout.columns ?? '')}
          options={COLUMNS}
          onChange={(value) => editLayout({ columns: Number(value) || null })}
        />
      )}
      {['coefficients', 'chosen'].includes(layout.panels) && (
        <Switch
          label="One scale"
          help="Maps of one kind of value share their colours. Use it only if they are in the same units."
          checked={layout.sharesScale}
          onChange={(sharesScale) => editLayout({ sharesScale })}
        />
      )}
    </>
  );
}

export function PanelControls({ subject }: { subject: FigureSource }): ReactElement {
  const charts = subject.outcome.result.charts.map(({ name, title }) => ({ value: name, label: title }));
  const picked = subject.recipe.layout.charts;
  return (
    <section>
      <h3>Panels</h3>
      {subject.override ? (
        <p className="help">
          The figure shows what the drawer’s tab has put on the map, which a recipe does not repeat. Go to
          Diagnostics for the fit’s own layers.
        </p>
      ) : (
        <MapChoice subject={subject} />
      )}
      {charts.length + picked.length > 0 && (
        <MultiSelect
          label="Add a chart"
          help="Charts follow the maps."
          options={charts}
          picked={picked}
          onChange={(names) => editLayout({ charts: names })}
        />
      )}
    </section>
  );
}
