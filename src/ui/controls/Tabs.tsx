import type { KeyboardEvent, ReactElement } from 'react';

interface Props<Id extends string> {
  label: string;
  tabs: Record<Id, string>;
  /** The help line of each tab. */
  help: Record<NoInfer<Id>, string>;
  current: Id;
  onChange(id: Id): void;
}

export function Tabs<Id extends string>({ label, tabs, help, current, onChange }: Props<Id>): ReactElement {
  const ids = Object.keys(tabs) as Id[];

  function onKeyDown({ key, currentTarget }: KeyboardEvent): void {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (!step) return;
    const next = (ids.indexOf(current) + step + ids.length) % ids.length;
    onChange(ids[next]);
    (currentTarget.children[next] as HTMLElement).focus();
  }

  return (
    <div className="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
      {ids.map((id) => (
        <button
          key={id}
          role="tab"
          title={help[id]}
          aria-selected={id === current}
          tabIndex={id === current ? 0 : -1}
          onClick={() => onChange(id)}
        >
          {tabs[id]}
        </button>
      ))}
    </div>
  );
}
