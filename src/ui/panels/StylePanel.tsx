import type { ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import { Select } from '../controls/Select';
import { Switch } from '../controls/Switch';
import { useMapLayer } from '../map/use-scene';
import { editRecipe, editStyle, endGesture, setShowsStreets, useRecipe, useStore } from '../state/store';
import { ColourPicker } from '../style/ColourPicker';
import { MaskControls } from '../style/MaskControls';
import { ScaleEditor } from '../style/ScaleEditor';
import { UnitFields } from '../style/UnitFields';

const RESOLUTION_OPTIONS = [64, 128, 256, 512, 1024].map((cells) => ({
  value: String(cells),
  label: `${cells} cells across`,
}));

export function StylePanel({ data }: { data: DataView }): ReactElement {
  const { opacity, showRows, contours } = useRecipe((recipe) => recipe.style);
  const layer = useMapLayer();
  const cells = useRecipe((recipe) => recipe.cells);
  const showsStreets = useStore((state) => state.showsStreets);
  return (
    <>
      <section>
        <h2>Colours</h2>
        {layer && <ColourPicker layer={layer} />}
        <label className="control-row">
          Opacity
          <input
            title="Lower it to let the basemap show through"
            type="range"
            min={0.1}
            max={1}
            step={0.05}
            value={opacity}
            onChange={(event) => editStyle({ opacity: event.target.valueAsNumber }, 'opacity')}
            onPointerUp={endGesture}
            onBlur={endGesture}
          />
        </label>
      </section>
      {layer && !layer.scale.swatches && <ScaleEditor layer={layer} />}
      {layer && <UnitFields layer={layer} />}
      <MaskControls layer={layer} />
      <section>
        <h2>Surface</h2>
        <Switch
          label="Contour lines"
          help="Labelled, at the class breaks or else at round numbers."
          checked={contours}
          onChange={(checked) => editStyle({ contours: checked })}
        />
        <Select
          label="Resolution"
          help="Finer surfaces take longer."
          value={String(cells)}
          options={RESOLUTION_OPTIONS}
          onChange={(value) => editRecipe({ cells: Number(value) })}
        />
        <Switch
          label="Show the data over it"
          help="The sample points, or the borders of the areas."
          checked={showRows}
          onChange={(checked) => editStyle({ showRows: checked })}
        />
      </section>
      {!data.geometry?.plane && (
        <section>
          <h2>Basemap</h2>
          <Switch
            label="Online street map"
            help="Fetches tiles from OpenStreetMap, which then sees the area you are viewing, but not your data."
            checked={showsStreets}
            onChange={(checked) => setShowsStreets(checked)}
          />
        </section>
      )}
    </>
  );
}
