import { useState, type ReactElement } from 'react';
import { quote } from '../../base/format';
import { parseNumber } from '../../data/cells/numbers';
import { showAlert } from '../state/store';

interface Props {
  label: string;
  numbers: number[];
  onChange(numbers: number[]): void;
}

/** A list of numbers separated by spaces. A comma within a number is accepted only as a thousands separator. */
export function NumberList({ label, numbers, onChange }: Props): ReactElement {
  const [draft, setDraft] = useState<string | null>(null);

  function commitDraft(): void {
    const tokens =
      draft
        ?.replaceAll('−', '-')
        .split(/,?\s+|;/)
        .filter(Boolean) ?? [];
    const values = tokens.map((token) => parseNumber(token, 'point'));
    // "100,200,300" alone is more likely a list without spaces than one number.
    const isAmbiguous = tokens.length === 1 && /^[^,]+(,[1-9]\d\d)+$/.test(tokens[0]);
    const invalidToken = tokens.find((_, i) => isAmbiguous || Number.isNaN(values[i]));
    if (invalidToken) {
      const remedy = 'Put spaces between the numbers and a point before decimals, as in 0.5 10 2000.';
      return showAlert(`${quote(invalidToken)} is not a number. ${remedy}`);
    }
    setDraft(null);
    if (tokens.length > 0) onChange(values);
  }

  return (
    <label className="control-row number-list">
      {label}
      <input
        title="Type numbers with spaces between them, and press Enter"
        type="text"
        value={draft ?? numbers.join('  ')}
        onChange={(event) => setDraft(event.target.value)}
        onBlur={() => (commitDraft(), setDraft(null))}
        onKeyDown={(event) => event.key === 'Enter' && commitDraft()}
      />
    </label>
  );
}
