import { X } from 'lucide-react';
import type { ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import type { Model, Role } from '../../models/contract';
import { createWarningNotice } from '../../base/notice';
import { isApplicable, resolveSettings } from '../../models/parameters';
import { Notices } from '../controls/Notices';
import { Select, type Option } from '../controls/Select';
import { ignoreRepeatClicks } from '../controls/double-click';
import { assignRole, setReference } from '../state/columns';
import { useRecipe, useStore } from '../state/store';
import { TimeControls } from '../time/TimeControls';

const NO_PREDICTORS = createWarningNotice(
  'Add a predictor to see its effect. Without one, only the level of the response is mapped.',
);

/** A selector of the reference level for each categorical predictor. */
function References({ selected, data }: { selected: string[]; data: DataView }): ReactElement[] {
  const references = new Map(Object.entries(useRecipe((recipe) => recipe.references)));
  const fittedReferences = useStore(({ outcome }) => outcome?.result.references);
  return data.categories
    .filter(({ column }) => selected.includes(column))
    .map(({ column, levels }) => (
      <Select
        help="The other categories’ effects are measured from this one."
        key={column}
        label={`Reference level of ${column}`}
        value={references.get(column) ?? fittedReferences?.[column] ?? levels[0]}
        options={levels.map((level) => ({ value: level, label: level }))}
        onChange={(level) => setReference(column, level)}
      />
    ));
}

function MultiColumnRole({
  role,
  selected,
  options,
}: {
  role: Role;
  selected: string[];
  options: Option[];
}): ReactElement {
  return (
    <div className="control">
      <label className="control-row">
        {role.label}
        <select
          aria-label={role.label}
          value=""
          onChange={(event) => assignRole(role.name, [...selected, event.target.value])}
        >
          <option value="" disabled>
            Add…
          </option>
          {options.map(({ value, label }) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
      </label>
      {selected.length > 0 && (
        <div className="chips">
          {selected.map((name) => (
            <button
              key={name}
              aria-label={`Remove ${name}`}
              title="Fit again without this column"
              onClick={ignoreRepeatClicks(() =>
                assignRole(
                  role.name,
                  selected.filter((other) => other !== name),
                ),
              )}
            >
              <span>{name}</span> <X size={12} />
            </button>
          ))}
        </div>
      )}
      <p className="help">{role.help}</p>
    </div>
  );
}

export function Roles({ model, data }: { model: Model; data: DataView }): ReactElement {
  const roles = useRecipe((recipe) => recipe.roles);
  const options = data.columns.map(({ name, type }) => ({
    value: name,
    label: type === 'number' ? name : `${name} (${type})`,
  }));
  const settings = resolveSettings(
    model.parameters,
    useRecipe((recipe) => recipe.parameters),
  );
  const isAboutEffects = model.question === 'effects' || model.question === 'clusters';
  const assignedColumns = Object.values(roles).flat();
  return (
    <section>
      {model.roles
        .filter((role) => isApplicable(role, settings))
        .map((role) => {
          const selected = roles[role.name] ?? [];
          return role.name === 'predictors' || role.name === 'variables' ? (
            <MultiColumnRole
              key={role.name}
              role={role}
              selected={selected}
              options={options.filter(({ value }) => !assignedColumns.includes(value))}
            />
          ) : (
            <Select
              key={role.name}
              label={role.label}
              help={role.help}
              value={selected[0] ?? ''}
              options={role.required ? options : [{ value: '', label: 'None' }, ...options]}
              onChange={(name) => assignRole(role.name, name ? [name] : [])}
            />
          );
        })}
      {isAboutEffects && !roles.predictors?.length && <Notices notices={[NO_PREDICTORS]} />}
      {Boolean(roles.time?.length) && <TimeControls model={model} />}
      <References selected={roles.predictors ?? []} data={data} />
    </section>
  );
}
