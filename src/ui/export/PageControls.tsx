import type { ReactElement } from 'react';
import {
  COLUMN_WIDTHS,
  PAGE_LENGTHS,
  FIGURE_PARTS,
  type Layout,
  type FigurePart,
} from '../../analysis/recipe/layout';
import { parseTypedNumber } from '../../data/typed-number';
import type { Composition } from '../../figure/compose';
import { intersectBounds, type Bounds } from '../../geo/bounds';
import { Select } from '../controls/Select';
import { Switch } from '../controls/Switch';
import { TextField } from '../controls/TextField';
import { editStyle, endGesture, showAlert, useRecipe, useStore } from '../state/store';
import { editLayout, toggleItem } from './edit-layout';

const PART_NAMES: Record<FigurePart, string> = {
  title: 'Title',
  caption: 'Caption',
  legend: 'Legend',
  'scale-bar': 'Scale bar',
  'north-arrow': 'North arrow',
  graticule: 'Graticule',
  locator: 'Locator',
  basemap: 'Basemap',
  credits: 'Credits',
};
const GEOGRAPHIC_PARTS: FigurePart[] = ['north-arrow', 'locator', 'basemap'];
const WIDTHS = [
  { value: '', label: 'To suit the panels' },
  { value: String(COLUMN_WIDTHS.one), label: `One column, ${COLUMN_WIDTHS.one} mm` },
  { value: String(COLUMN_WIDTHS.two), label: `Two columns, ${COLUMN_WIDTHS.two} mm` },
];
const PROJECTIONS = [
  { value: 'own', label: 'The data’s own' },
  { value: 'mercator', label: 'Web Mercator' },
];
const MAP_LIMITS: Bounds = [-Infinity, -85, Infinity, 85];

function PageLengthField({
  dimension,
  label,
  currentLength,
}: {
  dimension: 'width' | 'height';
  label: string;
  currentLength?: number;
}): ReactElement {
  const value = useRecipe(({ layout }) => layout[dimension]);
  function commitLength(input: HTMLInputElement): void {
    const length = input.value.trim() === '' ? null : parseTypedNumber(input.value);
    if (length === value) return;
    if (length === null || (length >= PAGE_LENGTHS.min && length <= PAGE_LENGTHS.max))
      return editLayout({ [dimension]: length });
    showAlert(
      `The page’s ${dimension} cannot be ${input.value}. Give ${PAGE_LENGTHS.min} to ${PAGE_LENGTHS.max} mm, or leave it empty.`,
    );
    input.value = String(value ?? '');
  }
  return (
    <label className="text-field">
      {label}
      <input
        title="Type a length, or leave it empty to follow the panels"
        key={value}
        type="text"
        inputMode="decimal"
        defaultValue={value ?? ''}
        placeholder={String(currentLength ?? '')}
        onBlur={({ target }) => commitLength(target)}
        onKeyDown={({ key, currentTarget }) => key === 'Enter' && commitLength(currentTarget)}
      />
    </label>
  );
}

/** `getViewBounds` returns the bounds of the map on the screen. */
export function PageControls({
  composition,
  getViewBounds,
}: {
  composition?: Composition;
  getViewBounds(): Bounds;
}): ReactElement {
  const layout = useRecipe((recipe) => recipe.layout);
  const { title, credit } = useRecipe((recipe) => recipe.style);
  const isPlanar = useStore(({ data }) => Boolean(data?.geometry?.plane));
  const width = String(layout.width ?? '');
  const widths = WIDTHS.some(({ value }) => value === width)
    ? WIDTHS
    : [...WIDTHS, { value: width, label: `${width} mm` }];
  return (
    <>
      <section>
        <h3>Page</h3>
        <Select
          title="The size of the page that the figure fills"
          label="Size"
          value={width}
          options={widths}
          onChange={(value) => editLayout({ width: Number(value) || null })}
        />
        <div className="pair">
          <PageLengthField dimension="width" label="Width in mm" currentLength={composition?.figure.width} />
          <PageLengthField
            dimension="height"
            label="Height in mm"
            currentLength={composition?.figure.height}
          />
        </div>
        <p className="help">Text stays at 6 to 9 points. An empty side follows the panels.</p>
      </section>
      <section>
        <h3>Text</h3>
        <TextField
          title="Stands above the figure. Left empty, it names the layer"
          label="Title"
          value={title}
          placeholder={composition?.defaults.title}
          onChange={(text) => editStyle({ title: text }, 'title')}
          onBlur={endGesture}
        />
        <TextField
          title="Stands below the figure. Left empty, it says what was fitted"
          label="Caption"
          value={layout.caption}
          placeholder={composition?.defaults.caption}
          onChange={(caption) => editLayout({ caption }, 'caption')}
          onBlur={endGesture}
        />
        <TextField
          title="Names the source of the data, in small type at the foot"
          label="Credit"
          value={credit}
          placeholder="Where the data come from"
          onChange={(text) => editStyle({ credit: text }, 'credit')}
          onBlur={endGesture}
        />
      </section>
      <section>
        <h3>Map</h3>
        {!isPlanar && (
          <Select
            label="Projection"
            help="Longitudes and latitudes get one that is centred on them."
            value={layout.projection}
            options={PROJECTIONS}
            onChange={(value) => editLayout({ projection: value as Layout['projection'] })}
          />
        )}
        <Switch
          label="Crop to the view"
          help="Takes what the screen’s map shows as you switch this on."
          checked={layout.window !== null}
          onChange={(isOn) =>
            editLayout({ window: isOn ? intersectBounds(getViewBounds(), MAP_LIMITS) : null })
          }
        />
        <fieldset className="parts">
          <legend>Show</legend>
          {FIGURE_PARTS.filter((part) => !isPlanar || !GEOGRAPHIC_PARTS.includes(part)).map((part) => (
            <label key={part}>
              <input
                title="Clear this to leave the part out of the figure"
                type="checkbox"
                checked={!layout.hidden.includes(part)}
                onChange={() => editLayout({ hidden: toggleItem(layout.hidden, part) })}
              />
              {PART_NAMES[part]}
            </label>
          ))}
        </fieldset>
      </section>
    </>
  );
}
