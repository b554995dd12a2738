// Fields as the variables of a CF NetCDF file.
import * as cf from '../../data/write/cf';
import { writeNetCdf, type Attributes, type NetCdfVariable } from '../../data/write/netcdf';
import { wrapLongitudeNear } from '../../geo/globe';
import { transformPoints } from '../../geo/polygon';
import type { Field } from '../../models/result';
import type { Points } from '../../numeric/matrix';
import { formatTitle, formatUnit } from '../views/field-titles';
import type { GeoreferencedData } from '../pipeline/georeference';
import type { Analysis } from '../pipeline/fit';
import type { Style } from '../recipe/style';
import { SOFTWARE, describeAnalysis } from './job';

/** A variable that has yet to be named. */
export type Layer = Pick<NetCdfVariable, 'dimensions' | 'parts'> & { field: Field };

function getFieldAttributes(field: Field, { units }: Style): Attributes {
  const { name, description, categories, quantity } = field;
  return {
    _FillValue: NaN,
    long_name: formatTitle(field, units),
    // UDUNITS has no name for a log-odds or a standard deviation, so only long_name states such scales.
    units: (quantity.scale === 'identity' && formatUnit(quantity, units)) || undefined,
    original_name: name,
    comment: description,
    flag_values: categories && [...categories.keys()],
    flag_meanings: categories?.map((category) => cf.sanitiseCfName(category.label)).join(' '),
  };
}

export function assembleNetCdf(
  analysis: Analysis,
  axes: cf.Axes[],
  layers: Layer[],
  extra: Attributes,
): Blob {
  const dimensions = Object.assign({}, ...axes.map((axis) => axis.dimensions));
  const coordinates = axes.flatMap(({ variables }) => variables);
  const names = cf.createCfVariableNames(
    layers.map(({ field }) => field.name),
    [...Object.keys(dimensions), ...coordinates.map(({ name }) => name)],
  );
  const mapping = coordinates.find(({ name }) => name === 'crs')?.name;
  const variables = layers.map(({ field, ...layer }, i): NetCdfVariable => {
    const auxiliary = coordinates.filter(
      ({ name, dimensions: [first] }) => name !== first && layer.dimensions.includes(first),
    );
    const georeferencing = {
      grid_mapping: mapping,
      coordinates: auxiliary.map(({ name }) => name).join(' '),
    };
    return {
      ...layer,
      name: names[i],
      type: 'double',
      attributes: { ...getFieldAttributes(field, analysis.recipe.style), ...georeferencing },
    };
  });
  const attributes = { Conventions: 'CF-1.8', title: describeAnalysis(analysis), source: SOFTWARE, ...extra };
  return writeNetCdf(dimensions, [...coordinates, ...variables], attributes);
}

export function createDegreeVariables(
  { frame }: GeoreferencedData,
  points: Points,
  dimensions: string[],
): NetCdfVariable[] {
  if (frame.isPlanar) return [];
  const { x, y } = transformPoints(points, frame.toWorld);
  return cf.createLonLatVariables(
    { x: x.map((longitude) => wrapLongitudeNear(longitude, 0)), y },
    dimensions,
  );
}
