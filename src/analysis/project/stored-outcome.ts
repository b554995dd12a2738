// Migrates the result in a project file or an autosave of format 1, whose fields may have no declared quantity, and other keys. The
// page shows that result until it has fitted the recipe again.
import { DIMENSIONLESS, type Quantity } from '../../models/quantity';
import type { Field } from '../../models/result';
import type { Outcome } from './project';
import type { Recipe } from '../recipe/recipe';

/** A field's `measure` in format 1: words for the variable, the predictor and the unit. */
interface StoredMeasure {
  of?: string;
  per?: string;
  perLength?: string;
  unit?: string;
}

/** The keys of `mask` and `maskLabel` in such a result. */
const STORED_MASK_KEYS = ['veil', 'veilMeans'] as const;

type StoredField = Omit<Field, 'quantity'> & { measure?: StoredMeasure } & Partial<
    Record<(typeof STORED_MASK_KEYS)[number], string>
  >;

function inferQuantity(
  { label, kind, measure }: StoredField,
  { roles }: Recipe,
  isSurface: boolean,
): Quantity {
  const [variable] = roles.response;
  if (measure) {
    const isOfResponse = measure.unit === undefined && !measure.per && (measure.of ?? variable) === variable;
    if (!isOfResponse) return { ...DIMENSIONLESS, unit: measure.unit };
    return { variable, scale: 'identity', perLength: measure.perLength };
  }
  // The earliest results have no measure, so a unit is given only to a field that is certainly on the response's scale.
  if (!['estimate', 'sd', 'residual'].includes(kind) || /\blog\b|^Standard error/.test(label))
    return DIMENSIONLESS;
  return {
    variable,
    scale: 'identity',
    offset: isSurface ? roles.offset?.[0] : undefined,
    isPartial: label.includes('predictors at their means'),
  };
}

export function migrateOutcome(outcome: Outcome, recipe: Recipe): Outcome {
  const { result, surface, time } = outcome;
  if (result.fields.every(({ quantity }) => quantity)) return outcome;
  const migrateFields = (fields: StoredField[], isSurface = false): Field[] =>
    fields.map((field) => {
      const [mask, maskLabel] = STORED_MASK_KEYS.map((key) => field[key]);
      return { ...field, mask, maskLabel, quantity: inferQuantity(field, recipe, isSurface) };
    });
  return {
    ...outcome,
    result: {
      ...result,
      defaultField: Reflect.get(result, 'headline'),
      maxResolution: Reflect.get(result, 'mostCells'),
      fields: migrateFields(result.fields),
    },
    surface: { ...surface, fields: migrateFields(surface.fields, true) },
    ...(time?.atSites && { time: { ...time, atSites: migrateFields(time.atSites) } }),
  };
}
