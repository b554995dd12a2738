import type { ReactElement } from 'react';
import { getDefaultFarDistance, type Coverage } from '../../analysis/views/coverage';
import type { MaskStyle } from '../../analysis/recipe/style';
import type { ShownLayer } from '../../map/scene';
import { findUncertaintyName } from '../../map/uncertainty';
import { AUTO, type NumberParameter, type Value } from '../../models/parameters';
import { NumberControl } from '../controls/NumberControl';
import { Segmented } from '../controls/Segmented';
import { Switch } from '../controls/Switch';
import { editStyle, showAlert, useRecipe, useStore } from '../state/store';

const MASK_STYLES: Record<MaskStyle, string> = { grey: 'Grey', hatch: 'Hatch', fade: 'Fade' };

const DISTANCE: NumberParameter = {
  name: 'far',
  label: 'Farther than',
  help: 'Auto is a gap that would be unusually wide between two neighbouring sites.',
  type: 'number',
  default: AUTO,
  auto: true,
  unit: '',
  log: true,
  min: 0,
};

function FarDistance({ coverage }: { coverage: Coverage }): ReactElement {
  const distance = useRecipe(({ style }) => style.farDistance);
  const defaultDistance = getDefaultFarDistance(coverage);

  function onChange(input: Value, isDragging: boolean): void {
    const farDistance = input === AUTO ? null : Number(input);
    if (farDistance === null || (farDistance > 0 && farDistance < Infinity))
      return editStyle({ farDistance }, isDragging ? 'far' : undefined);
    showAlert(`The distance cannot be ${String(input)}. Give a number above 0.`);
  }

  const range = { min: defaultDistance / 5, max: 20 * defaultDistance, unit: coverage.unit };
  return (
    <NumberControl
      parameter={DISTANCE}
      setting={distance ?? AUTO}
      fitted={defaultDistance}
      range={range}
      onChange={onChange}
    />
  );
}

export function MaskControls({ layer }: { layer: ShownLayer | null }): ReactElement {
  const { suppress, veil: showsMask, veilAs: maskStyle, far, farAs } = useRecipe((recipe) => recipe.style);
  const coverage = useStore(({ outcome }) => outcome?.result.coverage);
  const hasUncertainty = useStore(
    ({ outcome, mapOverride }) =>
      outcome && layer && !mapOverride?.layer && findUncertaintyName(outcome, layer.field.name),
  );
  return (
    <section>
      <h2>Uncertainty</h2>
      <Switch
        label="Value-suppressing palette"
        help={`Fewer, paler colours where the estimate is less sure.${hasUncertainty ? '' : ' This layer has no standard deviation, so it stays as it is.'}`}
        checked={suppress}
        onChange={(checked) => editStyle({ suppress: checked })}
      />
      <Switch
        label="Significance mask"
        help="Marks coefficients and cycles that are not significant, and estimates with too few rows near."
        checked={showsMask}
        onChange={(checked) => editStyle({ veil: checked })}
      />
      {showsMask && layer?.field.mask && (
        <Segmented
          title="How the masked locations are drawn"
          label="Style of the significance mask"
          choices={MASK_STYLES}
          current={maskStyle}
          onChange={(mark) => editStyle({ veilAs: mark })}
        />
      )}
      <Switch
        label="Extrapolation mask"
        help="Marks a surface where no fitted row is near."
        checked={far}
        onChange={(checked) => editStyle({ far: checked })}
      />
      {far && (
        <Segmented
          title="How locations far from data are drawn"
          label="Style of the extrapolation mask"
          choices={MASK_STYLES}
          current={farAs}
          onChange={(mark) => editStyle({ farAs: mark })}
        />
      )}
      {far && coverage && <FarDistance coverage={coverage} />}
    </section>
  );
}
