import { LayoutGrid, Waypoints } from 'lucide-react';
import type { ReactElement } from 'react';
import { formatList } from '../../base/format';
import { listCoefficientNames, listLayerChoices } from '../../map/shown-layer';
import type { ShownLayer } from '../../map/scene';
import type { FieldKind } from '../../models/result';
import type { MapOverride } from '../state/state';
import { editRecipe, editStyle, setShowsMultiples, useRecipe, useStore } from '../state/store';
import { SmallMultiples } from './SmallMultiples';

const GROUPS: Record<FieldKind, string> = {
  estimate: 'Estimates',
  coefficient: 'Coefficients',
  category: 'Groups',
  probability: 'Probabilities',
  sd: 'Uncertainty',
  residual: 'Residuals',
  statistic: 'Test statistics',
  diagnostic: 'Diagnostics',
};

export function LayerPicker({ layer }: { layer: ShownLayer }): ReactElement {
  const outcome = useStore((state) => state.outcome);
  const isPreview = useStore(({ preview, interim }) => preview !== null || Boolean(interim?.surface));
  const showsOverlays = useRecipe(({ style }) => style.overlays);
  const overlays = (!isPreview && outcome?.result.overlays) || [];
  const showsMultiples = useStore((state) => state.showsMultiples);
  const layout = useRecipe((recipe) => recipe.layout);
  const { choice } = layer;
  const choices = outcome && !isPreview ? listLayerChoices(outcome) : [choice];
  const hasMultiples = outcome && !isPreview && listCoefficientNames(outcome).length > 1;
  const multiplesToggle = (
    <button
      // The same key in both views keeps the focus on this button when it is pressed.
      key="multiples"
      title="Show every coefficient’s surface side by side"
      className="quiet"
      aria-pressed={showsMultiples}
      onClick={() => setShowsMultiples(!showsMultiples)}
    >
      <LayoutGrid size={14} /> All coefficients
    </button>
  );
  if (hasMultiples && showsMultiples)
    return (
      <>
        <div className="layer-picker over floating">
          {multiplesToggle}
          <button
            className="quiet"
            aria-pressed={layout.sharesScale}
            title="Colour every panel by the same numbers, here and in the figure"
            onClick={() => editRecipe({ layout: { ...layout, sharesScale: !layout.sharesScale } })}
          >
            One scale
          </button>
          <p className="help">
            Scroll to zoom and drag to pan.
            {outcome.surface.fields.some(({ footprint }) => footprint) && ' Circles show each kernel.'}
          </p>
        </div>
        <SmallMultiples outcome={outcome} />
      </>
    );
  return (
    <div className="layer-picker floating">
      <select
        title="Choose which result the map shows"
        aria-label="Layer"
        value={choice.name}
        onChange={(event) => editStyle({ layer: event.target.value })}
      >
        {Object.entries(GROUPS).map(([kind, group]) => {
          const members = choices.filter(({ surface, rows }) => (surface ?? rows)!.kind === kind);
          return (
            members.length > 0 && (
              <optgroup key={kind} label={group}>
                {members.map(({ name, label }) => (
                  <option key={name} value={name}>
                    {label}
                  </option>
                ))}
              </optgroup>
            )
          );
        })}
      </select>
      {choice.surface && choice.rows && (
        <div className="segmented">
          <button
            title="Show this layer at every location"
            aria-pressed={Boolean(layer.surface)}
            onClick={() => editStyle({ on: 'surface' })}
          >
            Surface
          </button>
          <button
            title="Show this layer only at the rows of the table"
            aria-pressed={!layer.surface}
            onClick={() => editStyle({ on: 'rows' })}
          >
            Rows
          </button>
        </div>
      )}
      {hasMultiples && multiplesToggle}
      {overlays.length > 0 && (
        <button
          title="Draw the model’s structure, such as its mesh or knots, over the map"
          className="quiet"
          aria-pressed={showsOverlays}
          onClick={() => editStyle({ overlays: !showsOverlays })}
        >
          <Waypoints size={14} />{' '}
          {formatList(
            [...new Set(overlays.map(({ label }) => label))].map((label, i) =>
              i > 0 ? label.toLowerCase() : label,
            ),
          )}
        </button>
      )}
    </div>
  );
}

export function OverridePicker({ picker }: Pick<MapOverride, 'picker'>): ReactElement | null {
  if (!picker) return null;
  return (
    <div className="layer-picker floating">
      <select
        title="Choose which result the map shows"
        aria-label="Layer"
        value={picker.value}
        onChange={(event) => picker.onChange(event.target.value)}
      >
        {picker.options.map(({ value, label }) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </select>
    </div>
  );
}
