import { useState, type ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import { formatCount } from '../../base/format';
import { Dialog } from '../controls/Dialog';
import { TextField } from '../controls/TextField';
import { StepFooter } from './StepFooter';

export function ReshapeDialog({ data }: { data: DataView }): ReactElement {
  const [selected, setSelected] = useState(data.dated);
  const [time, setTime] = useState('time');
  const [value, setValue] = useState(/^(\p{L}{2,})[_. ]\d/u.exec(data.dated[0] ?? '')?.[1] ?? 'value');
  return (
    <Dialog title="Dates to rows" isNarrow>
      <label className="text-field">
        The columns that each hold one date
        <select
          title="Choose two or more, with Shift or Ctrl"
          multiple
          size={9}
          value={selected}
          onChange={({ target }) => setSelected(Array.from(target.selectedOptions, (option) => option.value))}
        >
          {data.columns.map(({ name }) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
      </label>
      <p className="help">
        {selected.length > 1
          ? `${formatCount(selected.length, 'column')} become ${formatCount(selected.length * data.rows, 'row')}, one for each location and date.`
          : 'Choose two or more, with Shift or Ctrl.'}
      </p>
      <TextField
        title="The new column that takes the chosen columns’ names"
        label="Name for the dates"
        value={time}
        onChange={setTime}
      />
      <TextField
        title="The new column that takes their cells"
        label="Name for the values"
        value={value}
        onChange={setValue}
      />
      <StepFooter
        label="Reshape"
        step={
          selected.length > 1
            ? { kind: 'reshape', columns: selected, time: time.trim(), value: value.trim() }
            : null
        }
      />
    </Dialog>
  );
}
