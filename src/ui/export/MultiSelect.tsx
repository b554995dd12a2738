import { X } from 'lucide-react';
import type { ReactElement } from 'react';
import { Select, type Option } from '../controls/Select';
import { ignoreRepeatClicks } from '../controls/double-click';
import { toggleItem } from './edit-layout';

interface Props {
  label: string;
  help: string;
  options: Option[];
  picked: string[];
  onChange(picked: string[]): void;
}

/** Selects several of the options, in the order in which they are added. */
export function MultiSelect({ label, help, options, picked, onChange }: Props): ReactElement {
  const toggleOption = (value: string): void => onChange(toggleItem(picked, value));
  const getLabel = (value: string): string =>
    options.find((option) => option.value === value)?.label ?? value;
  return (
    <div>
      <Select
        label={label}
        help={help}
        value=""
        options={options.filter(({ value }) => !picked.includes(value))}
        onChange={toggleOption}
      />
      {picked.length > 0 && (
        <div className="chips">
          {picked.map((value) => (
            <button
              title="Take this out of the figure"
              key={value}
              aria-label={`Remove ${getLabel(value)}`}
              onClick={ignoreRepeatClicks(() => toggleOption(value))}
            >
              <span>{getLabel(value)}</span>
              <X size={12} />
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
