// Builds the layer that the map shows from a result and a style. No model is known here by name.
import type { Outcome } from '../analysis/project/project';
import { DEFAULT_STYLE, type Style } from '../analysis/recipe/style';
import type { SurfaceView } from '../analysis/views/views';
import { isSameQuantity } from '../models/quantity';
import type { Field } from '../models/result';
import type { ColourScale } from './scale-types';
import { createColourScale } from './colour-scale';
import { computeMasks } from './masks';
import type { LayerChoice, ShownLayer } from './scene';
import { applyLayerStyle, type BareLayer } from './styled-layer';
import { findUncertaintyName } from './uncertainty';

export function listLayerChoices({ result, surface, time }: Outcome): LayerChoice[] {
  const choices = new Map<string, LayerChoice>();
  for (const field of surface.fields)
    choices.set(field.name, { name: field.name, label: field.label, surface: field });
  for (const field of [...result.fields, ...(time?.atSites ?? [])]) {
    choices.set(field.name, {
      name: field.name,
      label: field.label,
      ...choices.get(field.name),
      rows: field,
    });
  }
  return [...choices.values()];
}

type ChoiceLookup = (name: string | null | undefined) => LayerChoice | undefined;

/** The choice as a surface or at the rows, with the fields that go with it there. */
function createBareLayer(
  outcome: Outcome,
  choice: LayerChoice,
  findChoice: ChoiceLookup,
  style: Style,
): BareLayer {
  const { result, surface, time } = outcome;
  const support = choice.rows && (style.on === 'rows' || !choice.surface) ? 'rows' : 'surface';
  const field = choice[support]!;
  const getValues = (name?: string): Float64Array | undefined => findChoice(name)?.[support]?.values;
  const sd = style.suppress ? getValues(findUncertaintyName(outcome, field.name)) : undefined;
  // Samples over the surface that estimates them share its colours, so that large residuals stand out.
  const samples = ['observed', 'rate_observed']
    .map((name) => findChoice(name)?.rows)
    .find((rows) => rows && isSameQuantity(rows.quantity, field.quantity));
  const common = {
    choice,
    field,
    observed: samples ?? findChoice('observed')!.rows!,
    borders: result.borders?.[choice.rows?.patches ?? ''],
    significance: style.veil ? getValues(field.mask) : undefined,
    footprint: getValues(field.footprint),
    uncertainty: sd && { sd, mean: (field.name === 'median' && getValues('mean')) || field.values },
  };
  if (support === 'rows') {
    const isAtSites = time?.atSites?.includes(field) ?? false;
    return {
      ...common,
      rowValues: field.values,
      ...(isAtSites && { siteFields: time!.atSites, step: surface.step }),
    };
  }
  const rowValues = choice.name === 'mean' && style.showRows ? samples?.values : undefined;
  return { ...common, surface, rowValues };
}

export function createShownLayer(outcome: Outcome, overrides: Partial<Style>, hasAreas = false): ShownLayer {
  const style = { ...DEFAULT_STYLE, ...overrides };
  const { result, time } = outcome;
  const choices = listLayerChoices(outcome);
  const findChoice: ChoiceLookup = (name) => choices.find((choice) => choice.name === name);
  const requested = findChoice(style.layer) ?? findChoice(result.defaultField) ?? choices[0];
  // Patches of areas are the areas themselves, which a grid would only blur.
  const choice = hasAreas && requested.rows?.patches ? { ...requested, surface: undefined } : requested;
  const layer = createBareLayer(outcome, choice, findChoice, style);
  const { field, surface, siteFields } = layer;
  const overTime =
    time && !field.isTimeless
      ? ((surface || siteFields) && time.spans[field.name]) || field.values
      : undefined;
  return {
    ...applyLayerStyle(layer, style, result.roles, overTime),
    masks: computeMasks(layer, style, result.coverage, hasAreas),
  };
}

/** The interim fit at the rows: the requested layer if it is among `fields`, or else the first predictor's. */
export function createPreviewLayer(fields: Field[], layer: string | null, ramp: string | null): ShownLayer {
  return createRowLayer(fields.find(({ name }) => name === layer) ?? fields[1] ?? fields[0], ramp);
}

export function createRowLayer(field: Field, ramp: string | null): ShownLayer {
  const choice = { name: field.name, label: field.label, rows: field };
  return { choice, field, scale: createColourScale(field, ramp), rowValues: field.values, observed: field };
}

/** A surface that is not one of the fit's own. `observed` says which rows to mark on it. */
export function createExtraSurfaceLayer(
  field: Field,
  surface: SurfaceView,
  observed: Field,
  scale: ColourScale = createColourScale(field, null),
): ShownLayer {
  return {
    choice: { name: field.name, label: field.label, surface: field },
    field,
    scale,
    surface,
    observed,
  };
}

export function createInterimLayer(surface: SurfaceView, observed: Field, ramp: string | null): ShownLayer {
  const [field] = surface.fields;
  return {
    ...createExtraSurfaceLayer(field, surface, observed, createColourScale(field, ramp)),
    hidesRows: true,
  };
}

/** The coefficient surfaces, without their copies in other units or those of variables that were dropped. */
export function listCoefficientNames({ surface }: Outcome): string[] {
  const names = surface.fields
    .filter(
      ({ name, values }) =>
        /^(global_)?beta_/.test(name) && values.some((value) => value !== 0 && !Number.isNaN(value)),
    )
    .map(({ name }) => name);
  const isCopy = (name: string): boolean =>
    ['std', 'original'].some((units) => names.some((other) => name === other.replace('_', `_${units}_`)));
  return names.filter((name) => !isCopy(name));
}
