// The models on the map, at any stage of learning.
import type { Interim, Targets } from '../contract';
import type { Overlay } from '../result';
import { createEllipseOverlay, type Ellipse } from '../shared/inputs/ellipses';
import { standardiseInputs, type InputSpace } from '../shared/inputs/space';
import type { Stream } from '../shared/stream/stream';
import { createInterimField } from '../shared/stream/fields';
import type { LocalPredictor } from './local-model';
import type { Snapshot } from './network';
import { predictMeans } from './surface';
import { addTrend, type Trend } from './trend';

export interface DisplayContext {
  stream: Stream;
  trend: Trend;
}

const [ACTIVE_STRENGTH, PRUNED_STRENGTH] = [0.55, 0.2];
/** In standard units: a model that has become a ridge right across the map is drawn no longer than this. */
const MAX_DRAWN_SCALE = 2;

export function createOverlays(space: InputSpace, { models, recentlyPruned }: Snapshot): Overlay[] {
  const toEllipses = (predictors: LocalPredictor[], strength: number): Ellipse[] =>
    predictors.map(({ centre: [x, y], scales }) => {
      const [xx, yy] = scales.map((scale) => Math.min(scale, MAX_DRAWN_SCALE) ** 2);
      return { x, y, xx, xy: 0, yy, strength };
    });
  return [
    createEllipseOverlay('Local models', space, toEllipses(models, ACTIVE_STRENGTH)),
    createEllipseOverlay('Pruned models', space, toEllipses(recentlyPruned, PRUNED_STRENGTH)),
  ].filter(({ nodes }) => nodes.x.length > 0);
}

export function createInterim(
  { stream, trend }: DisplayContext,
  snapshot: Snapshot,
  locations: Targets,
): Interim {
  const inputs = standardiseInputs(stream.space, locations);
  return {
    fields: [createInterimField(stream, addTrend(trend, inputs, predictMeans(snapshot, inputs)))],
    overlays: createOverlays(stream.space, snapshot),
  };
}
