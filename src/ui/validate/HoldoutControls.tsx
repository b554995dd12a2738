import type { ReactElement } from 'react';
import { FOLDED_SCHEMES, FOLDS, type Holdout } from '../../analysis/recipe/recipe';
import { SCHEMES_IN_TIME } from '../../analysis/validation/schemes';
import { selectQueryRegions } from '../../geo/region';
import { FileButton } from '../controls/FileButton';
import { NumberField } from '../controls/NumberField';
import { createNameOptions, Select } from '../controls/Select';
import { AddRegion } from '../drawer/AddRegion';
import { openSecondTable } from '../state/open';
import { editRecipe, useRecipe } from '../state/store';

const SCHEMES: Record<Holdout['scheme'], { label: string; help: string }> = {
  random: { label: 'Random folds', help: 'For locations among the samples.' },
  blocks: { label: 'Spatial blocks', help: 'For gaps in the sampling, or clustered samples.' },
  'leave-one-out': { label: 'Leave-one-out', help: 'Holds out one site at a time, with one fit for each.' },
  region: { label: 'A region', help: 'For an area with no samples.' },
  table: { label: 'A second table', help: 'It needs the response and the predictors.' },
  outages: { label: 'Outages', help: 'Holds out half of the map at every tenth step.' },
  forecasts: {
    label: 'Forecasts',
    help: 'Predicts each of the last periods from the observations before it.',
  },
};

const SPATIO_TEMPORAL_SCHEMES = {
  random: { label: 'Stations', help: 'Holds out whole stations, for locations that are never observed.' },
};

export function HoldoutControls({ isCompact }: { isCompact?: boolean }): ReactElement {
  const { validation, regions, predict, roles } = useRecipe((recipe) => recipe);
  const hasTime = Boolean(roles.time?.length);
  const schemes = hasTime ? { ...SCHEMES, ...SPATIO_TEMPORAL_SCHEMES } : SCHEMES;
  const { scheme, folds, region } = validation;
  const editHoldout = (change: Partial<Holdout>, gesture?: string): void =>
    editRecipe({ validation: { ...validation, ...change } }, gesture);
  const regionNames = [...new Set(selectQueryRegions(regions).map(({ name }) => name))];
  return (
    <>
      <Select
        label="Hold out"
        help={isCompact ? undefined : schemes[scheme].help}
        title={isCompact ? schemes[scheme].help : undefined}
        value={scheme}
        options={Object.entries(schemes)
          .filter(
            ([name]) => hasTime || name === scheme || !SCHEMES_IN_TIME.includes(name as Holdout['scheme']),
          )
          .map(([value, { label }]) => ({ value, label }))}
        onChange={(next) => editHoldout({ scheme: next as Holdout['scheme'] })}
      />
      {!isCompact && FOLDED_SCHEMES.includes(scheme) && (
        <NumberField
          title="How many parts the rows are split into. Each is held out in turn"
          label="Folds"
          value={folds}
          range={{ min: FOLDS.min, max: 20, unit: '', integer: true }}
          limits={[FOLDS.min, FOLDS.max]}
          onChange={(foldCount, isDragging) =>
            editHoldout({ folds: foldCount }, isDragging ? 'folds' : undefined)
          }
        />
      )}
      {scheme === 'region' && (regionNames.length > 1 || region !== null) && (
        <Select
          title="The region whose rows are held out"
          label="Region"
          value={region ?? ''}
          options={[{ value: '', label: 'All of them' }, ...createNameOptions(regionNames)]}
          onChange={(name) => editHoldout({ region: name || null })}
        />
      )}
      {scheme === 'region' && <AddRegion />}
      {scheme === 'table' && (
        <FileButton
          title="Choose a table with known values, to test the fit against"
          onFiles={openSecondTable}
        >
          {predict ? 'Choose another table…' : 'Choose a table…'}
        </FileButton>
      )}
    </>
  );
}
