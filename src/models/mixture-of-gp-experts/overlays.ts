// The gate's clusters and the active points, in the colours of their regimes.
import { invert } from '../../numeric/dense-inverse';
import { concatenate, getRowView } from '../../numeric/matrix';
import type { Field, Overlay } from '../result';
import { createEllipseOverlay } from '../shared/inputs/ellipses';
import { toMapCoordinates, type InputSpace } from '../shared/inputs/space';
import type { Expert } from './expert';
import { createRegimeField } from './fields';

export function createOverlays(space: InputSpace, experts: Expert[]): Overlay[] {
  const createTint = (labels: number[]): Field =>
    createRegimeField(Float64Array.from(labels), experts.length, '');
  const ellipses = experts.flatMap(({ clusters }, expert) =>
    clusters
      .filter(({ moments }) => moments.count >= 1)
      .map(({ centre: { mean }, precision }) => {
        const { data, columns } = invert(precision.mean);
        return {
          expert,
          x: mean[0],
          y: mean[1],
          xx: data[0],
          xy: data[1],
          yy: data[columns + 1],
          strength: 1,
        };
      }),
  );
  const activeSets = experts.map(({ regressors: [{ basis }] }) => basis.active);
  const [x, y] = [0, 1].map((k) => concatenate(activeSets.map((active) => getRowView(active, k))));
  return [
    createEllipseOverlay(
      'Gate components',
      space,
      ellipses,
      createTint(ellipses.map(({ expert }) => expert)),
    ),
    {
      label: 'Active points',
      mark: 'dots',
      nodes: toMapCoordinates(space, x, y),
      tint: createTint(activeSets.flatMap(({ columns }, expert) => Array<number>(columns).fill(expert))),
    },
  ];
}
