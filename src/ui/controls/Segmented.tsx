import type { ReactElement } from 'react';

interface Props<Id extends string> {
  label: string;
  /** The help line. */
  title: string;
  choices: Record<Id, string>;
  current: Id;
  onChange: (id: NoInfer<Id>) => void;
}

export function Segmented<Id extends string>({
  label,
  title,
  choices,
  current,
  onChange,
}: Props<Id>): ReactElement {
  return (
    <div className="segmented" role="group" aria-label={label} title={title}>
      {(Object.keys(choices) as Id[]).map((id) => (
        <button key={id} aria-pressed={id === current} onClick={() => onChange(id)}>
          {choices[id]}
        </button>
      ))}
    </div>
  );
}
