import type { ReactElement } from 'react';
import { getColumnUnit, listUnitColumns } from '../../analysis/views/field-titles';
import type { ShownLayer } from '../../map/scene';
import { editStyle, endGesture, useRecipe } from '../state/store';

/** An input for each column whose unit contributes to the layer's unit. */
export function UnitFields({ layer }: { layer: ShownLayer }): ReactElement | null {
  const units = useRecipe(({ style }) => style.units);
  const columns = listUnitColumns(layer.field.quantity);
  if (columns.length === 0) return null;
  return (
    <section>
      <h2>Legend</h2>
      <div className="control">
        {columns.map((column) => (
          <label key={column} className="control-row unit-field">
            <span>Unit of {column}</span>
            <input
              title="The unit that legends, hover text, figures and exports give for this column"
              type="text"
              value={getColumnUnit(column, units)}
              onChange={(event) => editStyle({ units: { ...units, [column]: event.target.value } }, 'unit')}
              onBlur={endGesture}
            />
          </label>
        ))}
        <p className="help">
          As the column is in the file, such as mg/kg. Each layer’s unit is derived from it.
        </p>
      </div>
    </section>
  );
}
