import type { ReactElement } from 'react';
import type { Geometry } from '../../analysis/views/data-view';
import type { Neighbourhood } from '../../analysis/queries/explore/autocorrelation';
import { NumberField } from '../controls/NumberField';
import { Select } from '../controls/Select';
import { Switch } from '../controls/Switch';

interface Props {
  geometry: Geometry;
  neighbourhood: Neighbourhood;
  /** The shortest distance at which every row has a neighbour, once it is known. */
  minDistance: number | undefined;
  onChange(neighbourhood: Neighbourhood): void;
}

const RULES = [
  { value: 'queen', label: 'Queen (a corner)' },
  { value: 'rook', label: 'Rook (an edge)' },
  { value: 'distance', label: 'Within a distance' },
  { value: 'nearest', label: 'The k nearest' },
];

export function NeighbourControls({ geometry, neighbourhood, minDistance, onChange }: Props): ReactElement {
  const { rule, count, distance, isLinked } = neighbourhood;
  const changeNeighbourhood = (part: Partial<Neighbourhood>): void => onChange({ ...neighbourhood, ...part });
  return (
    <>
      <Select
        title="Which rows count as next to each other"
        label="Neighbours"
        value={rule}
        options={geometry.areas ? RULES : RULES.slice(2)}
        onChange={(next) => changeNeighbourhood({ rule: next as Neighbourhood['rule'] })}
      />
      {rule === 'nearest' && (
        <NumberField
          title="How many of its nearest rows are a row’s neighbours"
          label="k"
          value={count}
          range={{ min: 1, max: 30, unit: '', integer: true }}
          limits={[1, 200]}
          onChange={(k) => changeNeighbourhood({ count: k })}
        />
      )}
      {rule === 'distance' && minDistance !== undefined && (
        <NumberField
          title="Rows within this distance are neighbours"
          label="Distance"
          value={distance ?? minDistance}
          range={{ min: minDistance / 20, max: 5 * minDistance, unit: geometry.unit }}
          isLog
          limits={[0, Infinity]}
          onChange={(length) => changeNeighbourhood({ distance: length })}
        />
      )}
      <Switch
        title="Join rows and groups that are cut off to their nearest neighbour"
        label="Link islands and parts"
        checked={isLinked}
        onChange={(isOn) => changeNeighbourhood({ isLinked: isOn })}
      />
    </>
  );
}
