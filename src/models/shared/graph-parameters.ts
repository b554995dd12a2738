// Parameters of the models that work on a graph of neighbouring rows.
import { defineParameters, type InferSettings, type NumberParameter } from '../parameters';

export const MAX_NEIGHBOURS = 20;

type RequiredMembers = Pick<NumberParameter, 'name' | 'label' | 'help' | 'default' | 'min'>;
/** A `NumberParameter` that keeps the literal types that `InferSettings` reads. */
type FixedNumber<Overrides extends RequiredMembers> = NumberParameter & {
  name: Overrides['name'];
  auto: Overrides extends { auto: true } ? true : false;
};

/** A number parameter that has no "auto" value and is in the expert group, unless `overrides` says otherwise. */
export function defineFixedNumber<const Overrides extends RequiredMembers & Partial<NumberParameter>>(
  overrides: Overrides,
): FixedNumber<Overrides> {
  const parameter: NumberParameter = {
    type: 'number',
    auto: false,
    unit: '',
    log: false,
    expert: true,
    ...overrides,
  };
  return parameter as FixedNumber<Overrides>;
}

export const GRAPH_PARAMETERS = defineParameters([
  {
    name: 'graph',
    label: 'Neighbours',
    help: 'Which rows count as neighbours. Automatic takes shared borders for areas, and the nearest for points.',
    type: 'choice',
    default: 'auto',
    choices: [
      { value: 'auto', label: 'Auto' },
      { value: 'nearest', label: 'The nearest' },
      { value: 'radius', label: 'Within a distance' },
      { value: 'delaunay', label: 'Delaunay triangles' },
      { value: 'borders', label: 'Shared borders' },
    ],
    expert: true,
  },
  defineFixedNumber({
    name: 'nearest',
    label: 'Nearest neighbours',
    help: 'The number of nearest rows that each point is linked to.',
    default: 5,
    min: 1,
    max: MAX_NEIGHBOURS,
    onlyWhen: { parameter: 'graph', is: ['auto', 'nearest'] },
  }),
  {
    name: 'radius',
    label: 'Radius',
    help: 'Rows within this distance are linked. Auto is the least that connects them all.',
    type: 'number',
    default: 'auto',
    auto: true,
    unit: 'metres',
    log: true,
    min: 0,
    aboveMin: true,
    expert: true,
    onlyWhen: { parameter: 'graph', is: ['radius'] },
  },
  defineFixedNumber({
    name: 'averaged',
    label: 'Interpolation neighbours',
    help: 'A location between the rows takes the mean coefficients of this many of the nearest. With 1, the surface has sharp edges.',
    default: 5,
    min: 1,
    max: MAX_NEIGHBOURS,
  }),
]);

export type GraphSettings = InferSettings<typeof GRAPH_PARAMETERS>;
