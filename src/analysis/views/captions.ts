import { formatResponseUnit } from './field-titles';
import type { ResultView } from './views';
import { formatCount, formatLength, formatNumber, formatList } from '../../base/format';
import { formatStepLabel } from '../../data/time/timeline';
import type { Parameter } from '../../models/parameters';
import { findModel } from '../../models/registry';
import type { Recipe } from '../recipe/recipe';
import { toSentenceCase, getParameterTerm } from '../recipe/parameter-terms';

const NO_BREAK = '\u00a0';

function describeParameter(
  parameter: Parameter,
  { model, parameters, sliders }: ResultView,
  recipe: Recipe,
): string | undefined {
  const value = parameters[parameter.name];
  const label = getParameterTerm(findModel(model), parameter.name, parameter.label);
  const isRoutine = parameter.expert && (value === parameter.default || parameter.default === 'auto');
  if (label === null || value === undefined || value === 'none' || isRoutine) return undefined;
  if (parameter.type === 'number' && parameter.perTerm) {
    const terms = Object.entries(parameters).filter(([name]) => name.startsWith(`${parameter.name}.`));
    const values = terms.map(
      ([name, termValue]) =>
        `${name.slice(parameter.name.length + 1)} ${typeof termValue === 'number' ? formatNumber(termValue) : termValue}`,
    );
    return `${label} in ${sliders[terms[0][0]].unit}: ${values.join(', ')}`;
  }
  if (parameter.type === 'columns')
    return value ? `${label}: ${String(value).replaceAll(',', ', ')}` : undefined;
  if (parameter.type === 'switch') return value ? label : undefined;
  if (parameter.type === 'choice')
    return `${label}: ${toSentenceCase(parameter.choices.find((choice) => choice.value === value)?.label ?? String(value))}`;
  const unit = formatResponseUnit(parameter, parameters, recipe) ?? sliders[parameter.name]?.unit ?? '';
  const amount =
    unit === 'm' ? formatLength(Number(value), unit) : `${formatNumber(Number(value), 3)} ${unit}`;
  return `${label}: ${amount.trim().replace(' ', NO_BREAK)}`;
}

/** What ran, in a line: enough for a reader of the figure to know what they are looking at. */
export function describeFit(result: ResultView, recipe: Recipe): string {
  const { roles } = recipe;
  const model = findModel(result.model);
  const predictors = roles.predictors?.length ? ` on ${formatList(roles.predictors)}` : '';
  const others = roles.variables?.length ? ` with ${formatList(roles.variables)}` : '';
  const settings = model.parameters
    .map((parameter) => describeParameter(parameter, result, recipe))
    .filter(Boolean);
  return `${model.title} of ${roles.response[0]}${predictors}${others}, ${formatCount(result.rowsUsed, 'row')}${settings.length > 0 ? ` (${settings.join('; ')})` : ''}.`;
}

/** What follows a figure's title, so that no map over time goes out without its date. */
export function describeStep({ timeline }: ResultView, step: number | undefined): string {
  if (!timeline || step === undefined) return '';
  return `, ${step >= timeline.count ? 'forecast for ' : ''}${formatStepLabel(timeline, step)}`;
}
