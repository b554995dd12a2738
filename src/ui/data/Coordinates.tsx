import { ArrowLeftRight } from 'lucide-react';
import type { ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import { Select } from '../controls/Select';
import { applyReadOptions, changeSource } from '../state/source';
import { openDialog, useRecipe } from '../state/store';

const GEOMETRY = '\0geometry';

export function Coordinates({ data }: { data: DataView }): ReactElement {
  const source = useRecipe((recipe) => recipe.data);
  const { location, hasShapes } = data;
  const numericOptions = data.columns
    .filter(({ type }) => type === 'number')
    .map(({ name }) => ({ value: name, label: name }));
  const options = hasShapes
    ? [{ value: GEOMETRY, label: 'The file’s geometry' }, ...numericOptions]
    : numericOptions;
  const selected = location?.columns ?? { x: source.x, y: source.y };

  function setAxisColumn(axis: 'x' | 'y', name: string): void {
    void changeSource((latest) => {
      const other = axis === 'x' ? 'y' : 'x';
      const current =
        latest === source || latest.swap
          ? selected
          : { x: latest.x ?? selected.x, y: latest.y ?? selected.y };
      // Choosing the other axis's column exchanges the two.
      const columns = { [axis]: name, [other]: current[other] === name ? current[axis] : current[other] };
      return {
        ...latest,
        x: undefined,
        y: undefined,
        swap: undefined,
        ...(name === GEOMETRY ? {} : columns),
      };
    });
  }

  const fallbackValue = hasShapes && !selected.x && !selected.y ? GEOMETRY : '';
  const crs = location?.crs;
  return (
    <section>
      <div className="control-row">
        <h2>Location</h2>
        <button
          title="Exchange the two coordinates, if the map is mirrored or in the wrong place"
          className="small"
          disabled={!location}
          onClick={() => void applyReadOptions([['swap', '']])}
        >
          <ArrowLeftRight size={12} /> Swap x and y
        </button>
      </div>
      <Select
        title="The column that runs from west to east"
        label="X, or longitude"
        value={selected.x ?? fallbackValue}
        options={options}
        onChange={(name) => setAxisColumn('x', name)}
      />
      <Select
        title="The column that runs from south to north"
        label="Y, or latitude"
        value={selected.y ?? fallbackValue}
        options={options}
        onChange={(name) => setAxisColumn('y', name)}
      />
      <div className="control">
        <div className="control-row">
          <span>Coordinate system</span>
          <button
            title="Say where on Earth these coordinates are"
            className={location && !crs ? 'primary' : ''}
            disabled={!location}
            onClick={() => openDialog({ kind: 'crs' })}
          >
            {crs ? 'Change…' : 'Choose…'}
          </button>
        </div>
        {crs && <p className="value">{crs.id.startsWith('EPSG:') ? `${crs.name} (${crs.id})` : crs.name}</p>}
        <p className="help">
          {location?.evidence ??
            'Choose the two columns that say where each row is, or join a file that does.'}
        </p>
      </div>
    </section>
  );
}
