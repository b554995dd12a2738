import type { ReactElement } from 'react';

interface Props {
  label: string;
  help?: string;
  /** The help line as a tooltip, where there is no room for it below. */
  title?: string;
  checked: boolean;
  onChange(checked: boolean): void;
}

export function Switch({ label, help, title, checked, onChange }: Props): ReactElement {
  return (
    <div className="control" title={title}>
      <label className="control-row">
        {label}
        <input
          type="checkbox"
          role="switch"
          checked={checked}
          onChange={(event) => onChange(event.target.checked)}
        />
      </label>
      {help && <p className="help">{help}</p>}
    </div>
  );
}
