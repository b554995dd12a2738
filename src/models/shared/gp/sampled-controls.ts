// Controls for the Gaussian processes that sample rows or features, and divide by the nugget.
import { defineParameter, type NumberParameter } from '../../parameters';
import { NUGGET } from './controls';

export const POSITIVE_NUGGET = defineParameter({ ...NUGGET, log: true, aboveMin: true });

/** A `NumberParameter` that keeps the literal types that `InferSettings` reads. */
type AutoCount<Overrides extends { name: string }> = NumberParameter & {
  name: Overrides['name'];
  auto: Overrides extends { auto: false } ? false : true;
};

/** Declares a whole number that the model can choose itself. */
export function defineAutoCount<
  const Overrides extends Pick<NumberParameter, 'name' | 'label' | 'help' | 'min' | 'max'> &
    Partial<NumberParameter>,
>(overrides: Overrides): AutoCount<Overrides> {
  const parameter: NumberParameter = {
    type: 'number',
    default: 'auto',
    auto: true,
    unit: '',
    log: true,
    ...overrides,
  };
  return parameter as AutoCount<Overrides>;
}
