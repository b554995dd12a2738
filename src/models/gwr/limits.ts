// Row limits of the slower settings.
import { ModelLimitError } from '../../base/errors';
import { formatCount } from '../../base/format';
import type { GwrSettings } from './parameters';

/** Any other choice weighs or measures every pair of rows at every bandwidth tried. */
const SCALABLE_CHOICES = [
  { name: 'kernel', value: 'bisquare', label: 'the bisquare kernel', maxRowsWithout: 30_000 },
  { name: 'distance', value: 'planar', label: 'planar distance', maxRowsWithout: 10_000 },
  { name: 'family', value: 'gaussian', label: 'the Gaussian family', maxRowsWithout: 30_000 },
] as const;

export function findRequiredChoice(
  rowCount: number,
  settings: GwrSettings,
): (typeof SCALABLE_CHOICES)[number] | undefined {
  return SCALABLE_CHOICES.find(
    ({ name, value, maxRowsWithout }) => rowCount > maxRowsWithout && settings[name] !== value,
  );
}

export function checkSize(rowCount: number, settings: GwrSettings): void {
  const required = findRequiredChoice(rowCount, settings);
  if (!required) return;
  throw new ModelLimitError(
    `Beyond ${formatCount(required.maxRowsWithout, 'row')}, GWR needs ${required.label}. Set ${required.name} to ${required.value} (now ${settings[required.name]}), or restrict the rows with a region.`,
  );
}
