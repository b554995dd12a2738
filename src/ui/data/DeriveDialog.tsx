import { useState, type ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import type { Derivation } from '../../data/steps';
import { Dialog } from '../controls/Dialog';
import { createNameOptions, Select } from '../controls/Select';
import { TextField } from '../controls/TextField';
import { useRecipe } from '../state/store';
import { StepFooter } from './StepFooter';

interface Form {
  label: string;
  help: string;
  inputs: string[];
  getDefaultName(columns: string[]): string;
}

const OPTIONAL_INPUT = 'Day';

const FORMS: Record<Derivation['operation'], Form> = {
  log: {
    label: 'Natural logarithm',
    help: 'Missing where the column is zero or negative.',
    inputs: ['Of'],
    getDefaultName: ([of]) => `log_${of}`,
  },
  sqrt: {
    label: 'Square root',
    help: 'Missing where the column is negative.',
    inputs: ['Of'],
    getDefaultName: ([of]) => `sqrt_${of}`,
  },
  ratio: {
    label: 'Ratio',
    help: 'Missing where the divisor is zero.',
    inputs: ['Of', 'Divided by'],
    getDefaultName: ([of, by]) => `${of}_per_${by}`,
  },
  date: {
    label: 'Date from its parts',
    help: 'Without a day, the first of the month.',
    inputs: ['Year', 'Month', OPTIONAL_INPUT],
    getDefaultName: () => 'date',
  },
};

export function DeriveDialog({ data }: { data: DataView }): ReactElement {
  const response = useRecipe(({ roles }) => roles.response?.[0]);
  const [operation, setOperation] = useState<Derivation['operation']>('log');
  const [selected, setSelected] = useState<Record<string, string>>({ Of: response ?? '' });
  const [typedName, setTypedName] = useState<string | null>(null);
  const numericColumns = data.columns.filter(({ type }) => type === 'number').map(({ name }) => name);
  const { help, inputs, getDefaultName } = FORMS[operation];
  const columns = inputs.map(
    (input) =>
      selected[input] ?? numericColumns.find((name) => name.toLowerCase() === input.toLowerCase()) ?? '',
  );
  const isComplete = columns.every((column, i) => column !== '' || inputs[i] === OPTIONAL_INPUT);
  const name = typedName ?? (isComplete ? getDefaultName(columns) : '');
  return (
    <Dialog title="New column" isNarrow>
      <Select
        label="Operation"
        help={help}
        value={operation}
        options={Object.entries(FORMS).map(([value, { label }]) => ({ value, label }))}
        onChange={(value) => setOperation(value as Derivation['operation'])}
      />
      {inputs.map((input, i) => (
        <Select
          title="A column of numbers for the operation to work on"
          key={input}
          label={input}
          value={columns[i]}
          options={[
            ...(input === OPTIONAL_INPUT ? [{ value: '', label: 'None' }] : []),
            ...createNameOptions(numericColumns),
          ]}
          onChange={(column) => setSelected({ ...selected, [input]: column })}
        />
      ))}
      <TextField title="What the new column is called" label="Name" value={name} onChange={setTypedName} />
      <StepFooter
        label="Add"
        step={
          isComplete
            ? { kind: 'derive', name: name.trim(), operation, columns: columns.filter(Boolean) }
            : null
        }
      />
    </Dialog>
  );
}
