// Shows two runs on the map, on either side of a swipe or as their difference.
import { useMemo, useState, type ReactElement } from 'react';
import type { Geometry } from '../../analysis/views/data-view';
import type { Run } from '../../analysis/recipe/recipe';
import type { Position } from '../../geo/polygon';
import { createExtraSurfaceLayer, createRowLayer } from '../../map/shown-layer';
import { applyLayerStyle } from '../../map/styled-layer';
import type { Field } from '../../models/result';
import { concatenate } from '../../numeric/matrix';
import { useMapOverride } from '../drawer/tab';
import { QueryStatus } from '../drawer/QueryStatus';
import { useLayerStyle, useRoles } from '../map/use-scene';
import { useFinishedOutcome, useQuery } from '../state/use-query';

interface Props {
  left: Run;
  right: Run;
  isSwipe: boolean;
  geometry: Geometry;
}

function computeDifferenceField([a, b]: [Field, Field]): Field {
  return {
    name: `difference_${a.name}`,
    label: `${a.label}: A minus B`,
    description: 'Positive where run A gives more than run B.',
    kind: 'residual',
    quantity: a.quantity,
    values: a.values.map((value, i) => value - b.values[i]),
  };
}

export function TwoRuns({ left, right, isSwipe, geometry }: Props): ReactElement | null {
  // Each ranking creates new run objects, so runs are compared by value.
  const runsJson = JSON.stringify([left, right]);
  const runs = useMemo(() => JSON.parse(runsJson) as [Run, Run], [runsJson]);
  const query = useQuery('pairRuns', runs, { waitFor: 'step' });
  const comparison = query.isPending ? undefined : query.value;
  const observed = useFinishedOutcome()?.result.fields[0];
  const [style, roles] = [useLayerStyle(), useRoles()];
  const { ramp } = style;
  const [label, setLabel] = useState('');
  const [longitude, onMove] = useState((geometry.extent[0] + geometry.extent[2]) / 2);

  const pair = comparison?.pairs.find(({ fields }) => fields[0].label === label) ?? comparison?.pairs[0];
  const pooledLayer = useMemo(() => {
    if (!pair) return undefined;
    const [a, b] = pair.fields;
    const pooled = createRowLayer({ ...a, values: concatenate([a.values, b.values]) }, style.ramp);
    return applyLayerStyle(pooled, style, roles);
  }, [pair, style, roles]);

  useMapOverride(
    useMemo(() => {
      if (!comparison || !pair || !observed) return null;
      const [a, b] = pair.fields;
      const longitudes = pair.isSurface ? comparison.longitudes : geometry.positions.x;
      const values = a.values.map((value, i) => (longitudes[i] < longitude ? value : b.values[i]));
      const field = isSwipe
        ? { ...a, values, description: 'Both runs are on one colour scale.' }
        : computeDifferenceField(pair.fields);
      const layer = pair.isSurface
        ? createExtraSurfaceLayer(field, comparison.surface, observed, pooledLayer?.scale)
        : createRowLayer(field, ramp);
      const options = comparison.pairs.map(({ fields: [first] }) => ({
        value: first.label,
        label: first.label,
      }));
      const [first, second] = runs.map(({ name }) => name);
      return {
        layer: isSwipe ? { ...layer, scale: pooledLayer!.scale, scaling: pooledLayer!.scaling } : layer,
        picker: { value: a.label, options, onChange: setLabel },
        caption: isSwipe ? `West: ${first}. East: ${second}.` : `A: ${first}. B: ${second}.`,
        // The handle is not part of an exported figure, but this line is.
        marks: isSwipe
          ? {
              lines: [
                [geometry.extent[1], geometry.extent[3]].map((latitude): Position => [longitude, latitude]),
              ],
            }
          : undefined,
        swipe: isSwipe
          ? { longitude, names: [`A: ${first}`, `B: ${second}`] as [string, string], onMove }
          : undefined,
      };
    }, [comparison, pair, observed, geometry, longitude, isSwipe, pooledLayer, ramp, runs]),
  );
  return <QueryStatus query={{ ...query, value: comparison }} />;
}
