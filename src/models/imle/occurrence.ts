// Inverse prediction on the map: the locations at which a given value of the response occurs.
import { InputError } from '../../base/errors';
import { formatNumber } from '../../base/format';
import { getRowViews, type Matrix } from '../../numeric/matrix';
import { median, range } from '../../numeric/statistics';
import { DIMENSIONLESS } from '../quantity';
import type { Field, Overlay, ResultTable } from '../result';
import { toMapCoordinates } from '../shared/inputs/space';
import type { Stream } from '../shared/stream/stream';
import { computeConditionals, computeDensity, findPeak, type Conditional } from './inverse';
import type { Mixture } from './mixture';
import { findSolutions, type Solution } from './solutions';

export interface Occurrence {
  /** In the response's own units. */
  value: number;
  conditionals: Conditional[];
  /** The solutions in descending order of weight. */
  solutions: Solution[];
  /** The area of the rows' bounding box, in standard units. */
  area: number;
}

const MAX_INVERSE_SOLUTIONS = 24;
/** Rows on a line still have some area. */
const MIN_WIDTH = 0.01;

/** `requestedValue` defaults to the median of the response. */
export function predictInverse(
  { data, space, sample }: Stream,
  { experts }: Mixture,
  confidence: number,
  requestedValue?: number,
): Occurrence {
  const value = requestedValue ?? median(data.response.values);
  if (space.isLog && value <= 0)
    throw new InputError(
      `Under the log transform, the value ${value} occurs nowhere. Look for a positive one.`,
    );
  const standardised = ((space.isLog ? Math.log(value) : value) - space.response.centre) / space.response.sd;
  const conditionals = computeConditionals(experts, new Map([[space.names.length, standardised]]), [0, 1]);
  const [width, height] = getRowViews(sample.inputs)
    .slice(0, 2)
    .map(range)
    .map(([low, high]) => Math.max(MIN_WIDTH, high - low));
  const solutions =
    conditionals.length > 0 ? findSolutions(conditionals, confidence, MAX_INVERSE_SOLUTIONS) : [];
  return {
    value,
    conditionals,
    solutions: solutions.sort((a, b) => b.weight - a.weight),
    area: width * height,
  };
}

export function createOccurrenceField(
  { value, conditionals, area }: Occurrence,
  name: string,
  inputs: Matrix,
): Field {
  const [east, north] = getRowViews(inputs);
  return {
    name: 'occurrence',
    label: `Where ${name} is ${formatNumber(value)}`,
    description:
      'The density of the location, given that value. A uniform density over the rows’ bounding box would be 1.',
    kind: 'diagnostic',
    quantity: DIMENSIONLESS,
    values: east.map((x, index) => area * computeDensity(conditionals, x, north[index])),
  };
}

export function createOccurrenceOverlay({ space, data }: Stream, { value, solutions }: Occurrence): Overlay {
  const [x, y] = [0, 1].map((axis) => Float64Array.from(solutions, (solution) => findPeak(solution)[axis]));
  return {
    label: `Where ${data.response.name} is ${formatNumber(value)}`,
    mark: 'dots',
    nodes: toMapCoordinates(space, x, y),
    sizes: Float64Array.from(solutions, ({ weight }) => weight),
  };
}

export function createOccurrenceTable(stream: Stream, occurrence: Occurrence): ResultTable {
  const { toDegrees, response, unit } = stream.data;
  const { x, y } = createOccurrenceOverlay(stream, occurrence).nodes;
  return {
    name: 'occurrence',
    title: `Where ${response.name} is ${formatNumber(occurrence.value)}`,
    columns: ['Place', ...(toDegrees ? ['Longitude', 'Latitude'] : ['x', 'y']), `Spread (${unit})`, 'Weight'],
    rows: occurrence.solutions.map(({ covariance: [xx, , yy], weight }, i) => [
      i + 1,
      ...(toDegrees?.(x[i], y[i]) ?? [x[i], y[i]]),
      stream.space.scales[0].sd * Math.sqrt(weight * (xx + yy)),
      weight,
    ]),
  };
}
