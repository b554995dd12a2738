import type { ReactElement } from 'react';
import type { Field } from '../../models/result';
import { quantile, sortFinite } from '../../numeric/statistics';
import { NumberField } from '../controls/NumberField';
import { controller } from '../state/controller';
import { editQuestions, useRecipe, useStore } from '../state/store';

function createSortedFieldCache(): WeakMap<Field, Float64Array> {
  return new WeakMap();
}

function useSortedResponse(): Float64Array {
  const observed = useStore(({ outcome }) => outcome?.result.fields[0]);
  if (!observed) return Float64Array.of(0, 1);
  const sortedFields = controller.resources.get(createSortedFieldCache);
  if (!sortedFields.has(observed)) sortedFields.set(observed, sortFinite(observed.values));
  return sortedFields.get(observed)!;
}

/** Returns the recipe's threshold, or by default the median of the response. */
export function useThreshold(): number {
  const median = Number(quantile(useSortedResponse(), 0.5).toPrecision(3));
  return useRecipe(({ questions }) => questions.threshold) ?? median;
}

export function ThresholdField(): ReactElement {
  const sorted = useSortedResponse();
  return (
    <NumberField
      title="The value whose probability of being exceeded is computed"
      label="Threshold"
      value={useThreshold()}
      range={{ min: sorted[0], max: sorted.at(-1)!, unit: '' }}
      isLog={useStore(({ outcome }) => outcome?.result.fields[0].logScale)}
      limits={[-Infinity, Infinity]}
      onChange={(value, isDragging) =>
        editQuestions({ threshold: value }, isDragging ? 'threshold' : undefined)
      }
    />
  );
}
