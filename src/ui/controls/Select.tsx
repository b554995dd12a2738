import { useId, type ReactElement } from 'react';

export interface Option {
  value: string;
  label: string;
}

interface Props {
  label: string;
  help?: string;
  /** The help line as a tooltip, where there is no room for it below. */
  title?: string;
  value: string;
  options: Option[];
  onChange(value: string): void;
}

export function createNameOptions(names: string[]): Option[] {
  return names.map((name) => ({ value: name, label: name }));
}

export function Select({ label, help, title, value, options, onChange }: Props): ReactElement {
  const id = useId();
  return (
    <div className="control" title={title}>
      <div className="control-row">
        <label htmlFor={id}>{label}</label>
        <select id={id} value={value} onChange={(event) => onChange(event.target.value)}>
          {!options.some((option) => option.value === value) && (
            <option value={value} disabled>
              Choose…
            </option>
          )}
          {options.map((option) => (
            <option key={option.value} value={option.value}>
              {option.label}
            </option>
          ))}
        </select>
      </div>
      {help && <p className="help">{help}</p>}
    </div>
  );
}
