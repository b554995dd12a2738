import type { InputHTMLAttributes, ReactElement } from 'react';

interface Props extends Omit<InputHTMLAttributes<HTMLInputElement>, 'onChange'> {
  label: string;
  onChange(value: string): void;
}

export function TextField({ label, onChange, ...rest }: Props): ReactElement {
  return (
    <label className="text-field">
      {label}
      <input type="text" onChange={(event) => onChange(event.target.value)} {...rest} />
    </label>
  );
}
