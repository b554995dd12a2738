import type { NumberParameter, Parameter } from '../../parameters';
import { defineAutoNumber, defineChoice } from '../define-parameters';

export const ORDER = defineChoice(
  {
    name: 'order',
    label: 'Row order',
    help: 'The order in which rows are streamed. Keep the file’s order for a trajectory, or where later rows should outweigh earlier ones. Shuffle a file that is sorted by location.',
  },
  { shuffled: 'Shuffled, by the seed', file: 'As in the file' },
);

type Named = Pick<Parameter, 'name' | 'label' | 'help'>;

/** Declares a positive number that has a fixed default and no "auto". */
export function defineNumberWithDefault<const Overrides extends Named & Partial<NumberParameter>>(
  defaultValue: number,
  overrides: Overrides,
): NumberParameter & { name: Overrides['name']; auto: false } {
  return { ...defineAutoNumber({ default: defaultValue, ...overrides }), auto: false };
}
