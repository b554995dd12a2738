// The values that can be explored: columns of numbers, and the fit's residuals.
import { useMemo } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import type { Field } from '../../models/result';
import type { Option } from '../controls/Select';
import { useStore } from '../state/store';
import { selectTimeIndex, isTimeMoving, selectRequestedStep } from '../state/time';
import { useQuery } from '../state/use-query';

const [COLUMN, RESULT] = ['column:', 'result:'];

export function getColumnKey(name: string): string {
  return COLUMN + name;
}

export function useVariableOptions({ columns }: DataView): Option[] {
  const fields = useStore(({ outcome }) => outcome?.result.fields) ?? [];
  return [
    ...columns
      .filter(({ type }) => type === 'number')
      .map(({ name }) => ({ value: getColumnKey(name), label: name })),
    ...fields
      .filter(({ kind }) => kind === 'residual')
      .map(({ name, label }) => ({ value: RESULT + name, label: `${label} (of the fit)` })),
  ];
}

export function useVariable(data: DataView, key: string | undefined): Field | undefined {
  const name = key?.startsWith(COLUMN) ? key.slice(COLUMN.length) : undefined;
  const column = useQuery('getObservedField', name === undefined ? null : [name], {
    keys: [data],
    select: (field) => ({ ...field, label: name!, description: 'The values in the file.' }),
  });
  const result = useStore(({ outcome, isStale }) =>
    isStale ? undefined : outcome?.result.fields.find((field) => RESULT + field.name === key),
  );
  return useAtStep(name === undefined ? result : column.isPending ? undefined : column.value);
}

/** Masks all but the shown time step. A variogram of all steps together would confound time with distance. */
function useAtStep(field: Field | undefined): Field | undefined {
  const timeIndex = useStore(selectTimeIndex);
  const step = useStore((state) => (isTimeMoving(state) ? null : selectRequestedStep(state)));
  return useMemo(() => {
    if (!field || !timeIndex) return field;
    if (step === null) return undefined;
    return {
      ...field,
      values: field.values.map((value, row) => (timeIndex.rowSteps[row] === step ? value : NaN)),
    };
  }, [field, timeIndex, step]);
}
