// The layers and the overlay.
import { concatenate, getRowViews } from '../../numeric/matrix';
import { createQuantity, createUnitQuantity, DIMENSIONLESS } from '../quantity';
import type { Field, Overlay } from '../result';
import type { Estimates } from '../shared/inputs/prediction';
import { COORDINATES, toMapCoordinates, type InputSpace } from '../shared/inputs/space';
import type { Surface } from './gate';
import { computeVariance } from './predict';
import { getBlocks, getNoiseVariance, type Product } from './product';

/** `widening` multiplies every standard deviation. */
export function computeEstimates(product: Product, surface: Surface, widening: number): Estimates {
  const widenVariance = (variance: number): number => variance * widening ** 2;
  return {
    mean: surface.mean,
    variance: computeVariance(surface).map(widenVariance),
    noise: widenVariance(getNoiseVariance(product)),
  };
}

/** `experts` count from 0, and the field from 1. */
function createExpertField({ shape }: Product, experts: Float64Array): Field {
  return {
    name: 'leading_expert',
    label: 'Dominant expert',
    description: 'The expert with the largest weight. Every expert learns from all the rows.',
    kind: 'category',
    quantity: DIMENSIONLESS,
    categories: Array.from({ length: shape.experts + 1 }, (_, j) => ({ label: j ? `Expert ${j}` : 'None' })),
    values: experts.map((expert) => expert + 1),
  };
}

export function createModelFields(
  { names, scales }: InputSpace,
  unit: string,
  product: Product,
  surface: Surface,
): Field[] {
  const lengths = surface.logLengths.map((logs, k) => logs.map((value) => scales[k].sd * Math.exp(value)));
  const createLengthField = (
    name: string,
    label: string,
    description: string,
    values: Float64Array,
  ): Field => ({
    name,
    label,
    description,
    kind: 'diagnostic',
    quantity: createUnitQuantity(unit),
    logScale: true,
    values,
  });
  const createAxisField = (values: Float64Array, k: number): Field => {
    const [name, label, unitName] =
      k < COORDINATES
        ? [`length_${names[k]}`, `Length scale, ${['east–west', 'north–south'][k]}`, unit]
        : [`length_of_${names[k]}`, `Length scale in ${names[k]}`, 'its own units'];
    const field = createLengthField(
      name,
      label,
      `The experts’ lengths along this input alone, in ${unitName}.`,
      values,
    );
    return k < COORDINATES ? field : { ...field, quantity: createQuantity(names[k]) };
  };
  return [
    createLengthField(
      'length_scale',
      'Local length scale',
      `The correlation length, in ${unit}: short where the surface is rugged. The experts’ lengths, averaged by weight.`,
      lengths[0].map((east, i) => Math.sqrt(east * lengths[1][i])),
    ),
    ...lengths.map(createAxisField),
    createExpertField(product, surface.dominantExpert),
  ];
}

export function createInducingPointOverlay(space: InputSpace, product: Product): Overlay {
  const { size } = product.shape;
  const [x, y] = [0, 1].map((k) =>
    concatenate(
      getRowViews(getBlocks(product).points).map((points) => points.subarray(k * size, (k + 1) * size)),
    ),
  );
  const experts = x.map((_, point) => Math.floor(point / size));
  return {
    label: 'Inducing points',
    mark: 'dots',
    nodes: toMapCoordinates(space, x, y),
    tint: createExpertField(product, experts),
  };
}
