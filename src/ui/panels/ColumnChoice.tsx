import type { ReactElement } from 'react';
import { AUTO, parseColumnList, type ColumnsParameter, type Value } from '../../models/parameters';
import { useRecipe } from '../state/store';

interface Props {
  parameter: ColumnsParameter;
  setting: Value;
  /** The value that the last fit used. */
  fitted?: Value;
  onChange(value: Value): void;
}

export function ColumnChoice({ parameter: { label, help }, setting, fitted, onChange }: Props): ReactElement {
  const predictors = useRecipe(({ roles }) => roles.predictors) ?? [];
  const selected = parseColumnList(setting === AUTO ? (fitted ?? '') : setting, predictors);

  function toggleColumn(name: string): void {
    onChange(
      predictors.filter((predictor) => selected.includes(predictor) !== (predictor === name)).join() || AUTO,
    );
  }

  return (
    <div className="control" role="group" aria-label={label}>
      <div className="control-row">{label}</div>
      <div className="column-choice">
        {predictors.map((name) => (
          <label key={name}>
            <input type="checkbox" checked={selected.includes(name)} onChange={() => toggleColumn(name)} />
            {name}
          </label>
        ))}
      </div>
      <p className="help">{help}</p>
    </div>
  );
}
