// The experts on the map, at any stage of learning.
import type { Interim, Targets } from '../contract';
import type { Overlay } from '../result';
import { createEllipseOverlay } from '../shared/inputs/ellipses';
import { standardiseInputs, toMapCoordinates } from '../shared/inputs/space';
import type { Stream } from '../shared/stream/stream';
import { createInterimField } from '../shared/stream/fields';
import { loadPoint } from '../shared/stream/points';
import type { Expert } from './expert';
import { computeMoments, ForwardPredictor } from './forward';
import { computeInputCovariance } from './inverse';
import type { Mixture } from './mixture';

const DEFAULT_STRENGTH = 0.8;
const ARROW_STRENGTH = 0.35;
/** The arrowhead's dimensions, as fractions of the arrow's length. */
const [BARB_BACK, BARB_ASIDE] = [0.3, 0.15];

/** Draws each expert's input region as an ellipse, coloured by its level. */
export function createExpertOverlay(stream: Stream, experts: Expert[], strengths?: number[]): Overlay {
  const ellipses = experts.map((expert, j) => {
    const [[x, y], [xx, xy, yy]] = [expert.centre, computeInputCovariance(expert)];
    return { x, y, xx, xy, yy, strength: strengths?.[j] ?? DEFAULT_STRENGTH };
  });
  const levels = createInterimField(
    stream,
    Float64Array.from(experts, ({ level }) => level[0]),
  );
  const tint = {
    ...levels,
    name: 'level',
    label: 'Level of each expert',
    description: 'Its plane at its centre.',
  };
  return createEllipseOverlay('Experts', stream.space, ellipses, tint);
}

/** An arrow uphill from each centre. One for a slope as steep as the experts' mean reaches about halfway to its ellipse. */
export function createSlopeOverlay({ space }: Stream, experts: Expert[]): Overlay {
  const steepness = experts.map(({ slopes }) => Math.hypot(slopes[0], slopes[1]));
  const meanSteepness = steepness.reduce((total, value) => total + value) / experts.length || 1;
  const nodes = experts.flatMap((expert, j) => {
    const [[x, y], [xx, xy, yy]] = [expert.centre, computeInputCovariance(expert)];
    const stretch = (xx * yy - xy * xy) ** 0.25 / (steepness[j] + meanSteepness);
    const [east, north] = [stretch * expert.slopes[0], stretch * expert.slopes[1]];
    const getArrowPoint = (along: number, aside: number): number[] => [
      x + along * east - aside * north,
      y + along * north + aside * east,
    ];
    return [
      getArrowPoint(1, 0),
      getArrowPoint(0, 0),
      getArrowPoint(1 - BARB_BACK, BARB_ASIDE),
      getArrowPoint(1 - BARB_BACK, -BARB_ASIDE),
    ];
  });
  const [x, y] = [0, 1].map((axis) => Float64Array.from(nodes, (node) => node[axis]));
  return {
    label: 'Slopes',
    mark: 'links',
    nodes: toMapCoordinates(space, x, y),
    ends: Int32Array.from(experts.flatMap((_, j) => [1, 2, 3].flatMap((end) => [4 * j, 4 * j + end]))),
    strengths: x.map(() => ARROW_STRENGTH),
  };
}

export function createInterim(stream: Stream, mixture: Mixture, locations: Targets): Interim {
  const [inputs, predictor] = [standardiseInputs(stream.space, locations), new ForwardPredictor(mixture)];
  const z = new Float64Array(inputs.rows);
  const means = locations.x.map(
    (_, index) => computeMoments(predictor.predictExperts(loadPoint(inputs, index, z))).mean,
  );
  return {
    fields: [createInterimField(stream, means)],
    overlays: [createExpertOverlay(stream, mixture.experts)],
  };
}
