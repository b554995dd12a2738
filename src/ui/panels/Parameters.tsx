import type { ReactElement } from 'react';
import { formatResponseUnit } from '../../analysis/views/field-titles';
import { getErrorMessage } from '../../base/errors';
import type { Model } from '../../models/contract';
import {
  isApplicable,
  findParameter,
  getFixedValue,
  resolveSettings,
  matchesTimeColumn,
  type Parameter,
  type Settings,
  type Value,
} from '../../models/parameters';
import { NumberControl } from '../controls/NumberControl';
import { Select } from '../controls/Select';
import { Switch } from '../controls/Switch';
import { getProject, editRecipe, showAlert, useRecipe, useStore } from '../state/store';
import { filterApplicableRoles } from '../state/columns';
import { ColumnChoice } from './ColumnChoice';
import { TermControls } from './TermControls';

function setParameter(model: Model, name: string, value: Value, isDragging: boolean): void {
  try {
    const { parameters, roles, style } = getProject().recipe;
    const edited = { ...parameters, [name]: value };
    const settings = resolveSettings(model.parameters, edited);
    const { resets = [], showsOverlays, showsLayer } = findParameter(model.parameters, name)!;
    const retainedNames = Object.keys(edited).filter((key) => {
      const other = findParameter(model.parameters, key)!;
      return !resets.includes(other.name) && isApplicable(other, settings);
    });
    const change = {
      parameters: Object.fromEntries(retainedNames.map((key) => [key, settings[key]])),
      roles: filterApplicableRoles(model, roles, settings),
      style: { ...style, ...(showsOverlays && { overlays: true }), ...(showsLayer && { layer: showsLayer }) },
    };
    editRecipe(change, isDragging ? name : undefined);
  } catch (error) {
    showAlert(getErrorMessage(error));
  }
}

function Control({
  model,
  parameter,
  settings,
}: {
  model: Model;
  parameter: Parameter;
  settings: Settings;
}): ReactElement {
  const result = useStore(({ outcome }) => (outcome?.result.model === model.id ? outcome.result : undefined));
  const responseUnit = useRecipe((recipe) => formatResponseUnit(parameter, settings, recipe));
  const { name, label, help } = parameter;
  const setting = settings[name];
  const onChange = (value: Value, isDragging = false): void => setParameter(model, name, value, isDragging);
  if (parameter.type === 'switch')
    return <Switch label={label} help={help} checked={setting === true} onChange={onChange} />;
  if (parameter.type === 'choice')
    return (
      <Select
        label={label}
        help={help}
        value={String(setting)}
        options={parameter.choices}
        onChange={onChange}
      />
    );
  if (parameter.type === 'columns')
    return (
      <ColumnChoice
        parameter={parameter}
        setting={setting}
        fitted={result?.parameters[name]}
        onChange={onChange}
      />
    );
  if (parameter.perTerm)
    return (
      <TermControls
        parameter={parameter}
        settings={settings}
        result={result}
        onChange={(...change) => setParameter(model, ...change)}
      />
    );
  const fitted = result && getFixedValue(result.parameters[name]);
  const range = result?.sliders[name];
  return (
    <NumberControl
      parameter={parameter}
      setting={setting}
      fitted={fitted}
      range={range && responseUnit ? { ...range, unit: responseUnit } : range}
      onChange={onChange}
    />
  );
}

export function Parameters({ model, expert }: { model: Model; expert: boolean }): ReactElement[] {
  const settings = resolveSettings(
    model.parameters,
    useRecipe((recipe) => recipe.parameters),
  );
  const hasTime = useRecipe(({ roles }) => Boolean(roles.time?.length));
  return model.parameters
    .filter(
      (parameter) =>
        Boolean(parameter.expert) === expert &&
        isApplicable(parameter, settings) &&
        matchesTimeColumn(parameter, hasTime),
    )
    .map((parameter) => (
      <Control
        key={`${model.id} ${parameter.name}`}
        model={model}
        parameter={parameter}
        settings={settings}
      />
    ));
}
