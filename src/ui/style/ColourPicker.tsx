import type { ReactElement } from 'react';
import { PALETTE_IDS } from '../../analysis/recipe/style';
import { PALETTES } from '../../map/palettes';
import { chooseRamp, RAMPS } from '../../map/ramps';
import type { ShownLayer } from '../../map/scene';
import { CLUSTER } from '../../models/result';
import { Switch } from '../controls/Switch';
import { createStepGradient } from '../map/LegendBar';
import { editStyle, useRecipe } from '../state/store';
import { setReversed } from './edit-scale';

interface Choice {
  label: string;
  /** A CSS background. */
  preview: string;
  isSelected: boolean;
  onSelect(): void;
}

const PREVIEW_STOPS = 9;

function Choices({ choices, help }: { choices: Choice[]; help: string }): ReactElement {
  return (
    <div className="ramps" role="radiogroup" aria-label="Colours">
      {choices.map(({ label, preview, isSelected, onSelect }) => (
        <label key={label}>
          <input type="radio" name="ramp" checked={isSelected} onChange={onSelect} />
          {label}
          <span style={{ background: preview }} />
        </label>
      ))}
      <p className="help">{help}</p>
    </div>
  );
}

function PalettePicker({ layer: { field, scale } }: { layer: ShownLayer }): ReactElement {
  const selectedPalette = useRecipe(({ style }) => style.palette);
  if (field.name !== CLUSTER && field.categories?.every(({ colour }) => colour))
    return <p className="help">This layer’s colours have a meaning, and are fixed.</p>;
  const choices = PALETTE_IDS.map((palette) => ({
    label: PALETTES[palette].label,
    preview: createStepGradient(PALETTES[palette].colours),
    isSelected: palette === selectedPalette,
    onSelect: () => editStyle({ palette }),
  }));
  const safeColourCount = PALETTES[selectedPalette].colours.length;
  const help =
    scale.swatches!.length > safeColourCount
      ? `This layer has more than the palette’s ${safeColourCount} colours. Colour-blind readers may confuse the others.`
      : 'Colour-blind readers can tell each palette’s colours apart.';
  return <Choices choices={choices} help={help} />;
}

function RampPicker({ layer }: { layer: ShownLayer }): ReactElement {
  const requestedRamp = useRecipe(({ style }) => style.ramp);
  const { kind } = layer.field;
  const { isReversed } = layer.scaling!.options.rule;
  const choices = Object.entries(RAMPS)
    .filter(([ramp]) => chooseRamp(kind, ramp) === ramp)
    .map(([ramp, { label, interpolate }]) => {
      const stops = Array.from({ length: PREVIEW_STOPS }, (_, i) => interpolate(i / (PREVIEW_STOPS - 1)));
      return {
        label,
        preview: `linear-gradient(to ${isReversed ? 'left' : 'right'}, ${stops.join()})`,
        isSelected: ramp === chooseRamp(kind, requestedRamp),
        onSelect: () => editStyle({ ramp }),
      };
    });
  return (
    <>
      <Choices choices={choices} help="All are safe for colour-blind readers." />
      <Switch
        label="Reverse"
        help="Runs this layer’s colours the other way."
        checked={isReversed}
        onChange={(checked) => setReversed(layer, checked)}
      />
    </>
  );
}

export function ColourPicker({ layer }: { layer: ShownLayer }): ReactElement {
  return layer.scale.swatches ? <PalettePicker layer={layer} /> : <RampPicker layer={layer} />;
}
