// Where a predictor is unknown between the rows, the full model gives only a partial surface, with its predictors held
// at their means. The response is then mapped by a reduced model: a second fit without the unknown predictors.
import { formatList, quote } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import type { Model, Prediction } from '../../models/contract';
import { RESPONSE_UNITS } from '../../models/parameters';
import type { Field } from '../../models/result';
import type { Inputs } from './fit';
import { listUnmappedPredictors } from './map-targets';
import { encodePredictors } from './predictors';
import type { Recipe } from '../recipe/recipe';

/** The second fit behind a surface. */
export interface ReducedFit {
  omittedPredictors: string[];
  recipe: Recipe;
}

export interface MapPrediction extends Prediction {
  reducedFit?: ReducedFit;
}

/** The fields that summarise the predictive distribution of the response. */
const RESPONSE_FIELD = /^(log_|eta_)?(mean|median|sd|sd_obs|lower95|upper95)$/;

/** Coefficient and cluster models map their coefficients instead, and give no response where a predictor is unknown. */
export function mapsResponse({ question }: Model): boolean {
  return question === 'interpolate' || question === 'uneven';
}

export function needsReducedModel(inputs: Omit<Inputs, 'recipe'>): boolean {
  return (
    mapsResponse(inputs.model) && listUnmappedPredictors(inputs.georeferenced, inputs.prepared).length > 0
  );
}

/** The same rows and settings, without the unknown predictors and with the residual variances estimated again. */
export function reduceInputs({ recipe, model, georeferenced, prepared }: Inputs): Inputs {
  const omitted = listUnmappedPredictors(georeferenced, prepared);
  const codings = prepared.codings.filter(({ column }) => !omitted.includes(column));
  // A variance describes what the predictors leave unexplained, so it differs between the two fits.
  const isResidual = (name: string): boolean =>
    model.parameters.some(
      (parameter) =>
        parameter.name === name && 'unit' in parameter && RESPONSE_UNITS.includes(parameter.unit),
    );
  const predictors = encodePredictors(georeferenced.dataset.table, codings, prepared.data.sourceRows);
  return {
    model,
    georeferenced,
    prepared: { codings, notices: [], data: { ...prepared.data, predictors } },
    recipe: {
      ...recipe,
      roles: { ...recipe.roles, predictors: codings.map(({ column }) => column) },
      references: Object.fromEntries(
        Object.entries(recipe.references).filter(([name]) => !omitted.includes(name)),
      ),
      parameters: {
        ...Object.fromEntries(Object.entries(recipe.parameters).filter(([name]) => !isResidual(name))),
        ...(codings.length === 0 && model.settingsWithoutPredictors),
      },
    },
  };
}

/** Declares, and labels, each estimate of the response as one with the predictors at their means. */
export function markPartial(field: Field): Field {
  const { name, label, kind, quantity } = field;
  const isEstimate = kind === 'estimate' && quantity.variable !== undefined && !quantity.term;
  if (!isEstimate && !RESPONSE_FIELD.test(name)) return field;
  return {
    ...field,
    label: `${label}, predictors at their means`,
    description:
      'From the model with every predictor held at its mean, so not an estimate for the location itself.',
    quantity: { ...quantity, isPartial: true },
  };
}

function describeOmission(omittedPredictors: string[]): Notice {
  return createWarningNotice(
    `Between the rows nothing is known of ${formatList(omittedPredictors.map(quote))}, so the response is mapped by a second fit ` +
      `without ${omittedPredictors.length === 1 ? 'it' : 'them'}, which estimates its own variances. The scores, the parameters and the partial_ layers ` +
      'are those of the full model. To map with every predictor, take each from a raster.',
  );
}

export function listOmissionNotices(inputs: Inputs): Notice[] {
  return needsReducedModel(inputs)
    ? [describeOmission(listUnmappedPredictors(inputs.georeferenced, inputs.prepared))]
    : [];
}

/** The reduced model's response, then the full model's fields, of which those that it replaces become partial_NAME. */
export function mergePredictions(
  full: Prediction,
  reduced: Prediction,
  reducedFit: ReducedFit,
): MapPrediction {
  const responseFields = reduced.fields.filter(({ name }) => RESPONSE_FIELD.test(name));
  const masks = reduced.fields.filter(({ name }) => responseFields.some(({ mask }) => mask === name));
  const replaced = new Set([...responseFields, ...masks].map(({ name }) => name));
  const rename = (name: string): string => (replaced.has(name) ? `partial_${name}` : name);
  const omission = `Predicted without ${formatList(reducedFit.omittedPredictors)}.`;
  const partialFields = full.fields.map(markPartial).map((field) => ({
    ...field,
    name: rename(field.name),
    mask: field.mask && rename(field.mask),
    ...(masks.some(({ name }) => name === field.name) && {
      label: `${field.label}, predictors at their means`,
    }),
  }));
  const notices = [describeOmission(reducedFit.omittedPredictors), ...reduced.notices, ...full.notices];
  return {
    fields: [
      ...responseFields.map((field) => ({ ...field, description: `${field.description} ${omission}` })),
      ...masks,
      ...partialFields,
    ],
    distribution: reduced.distribution,
    notices: [...new Map(notices.map((notice) => [notice.message, notice])).values()],
    reducedFit,
  };
}
