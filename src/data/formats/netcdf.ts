// Reads CF-convention NetCDF: a regular grid, a curvilinear grid or a list of stations, with any times and depths.
import { InputError } from '../../base/errors';
import { formatList, quote } from '../../base/format';
import { LONGITUDE_LATITUDE } from '../../geo/crs-ids';
import { wrapLongitudeNear } from '../../geo/globe';
import { checkCellCount } from '../limits';
import type { Raster } from '../raster';
import type { RawColumn, RawTable } from '../raw-table';
import { chooseLayer, type ReadJob } from '../read-options';
import { decodeCells, getTextAttribute, unpackValues, type Variable } from './cf-values';

interface Coordinates {
  x: Variable;
  y: Variable;
  areDegrees: boolean;
}

const AXES = [
  {
    x: /^degrees?_?e(ast)?$|^(nav_)?lon(gitude)?$|^xlong$/i,
    y: /^degrees?_?n(orth)?$|^(nav_)?lat(itude)?$|^xlat$/i,
    areDegrees: true,
  },
  {
    x: /^projection_x_coordinate$|^(x|easting)$/i,
    y: /^projection_y_coordinate$|^(y|northing)$/i,
    areDegrees: false,
  },
];

const multiplyLengths = (lengths: number[]): number => lengths.reduce((count, length) => count * length, 1);
const isText = ({ type }: Variable): boolean => type === 'char' || type === 'string';
/** The last dimension of a character array is the string length, so it is omitted. */
const getDimensions = ({ type, dimensions }: Variable): string[] =>
  type === 'char' ? dimensions.slice(0, -1) : dimensions;

function findDeclaredCrs(variables: Variable[]): string | undefined {
  const mappingNames = variables.map((variable) => getTextAttribute(variable, 'grid_mapping'));
  const mapping = variables.find(({ name }) => mappingNames.includes(name));
  return (
    mapping &&
    ['crs_wkt', 'spatial_ref', 'epsg_code', 'proj4', 'proj4_params']
      .map((key) => getTextAttribute(mapping, key))
      .find(Boolean)
  );
}

function findCoordinates(variables: Variable[], job: ReadJob): Coordinates {
  const findVariable = (pattern: RegExp): Variable | undefined =>
    variables.find((variable) =>
      [getTextAttribute(variable, 'units'), getTextAttribute(variable, 'standard_name'), variable.name].some(
        (label) =>
          variable.shape.length > 0 && !/_b(ou)?nds$/.test(variable.name) && pattern.test(label ?? ''),
      ),
    );
  const pairs = AXES.map(({ x, y, areDegrees }) => ({ x: findVariable(x), y: findVariable(y), areDegrees }));
  const [first, second] = pairs.filter((pair): pair is Coordinates => Boolean(pair.x && pair.y));
  if (!first) {
    const names = formatList(variables.map(({ name }) => quote(name)));
    throw new InputError(
      `${quote(job.name)} has no longitude and latitude, nor x and y, among ${names}. Export it with its coordinates.`,
    );
  }
  // A projected grid may also give each cell's longitude and latitude, but only its projected axes make it a raster.
  return second && first.x.shape.length > 1 && findDeclaredCrs(variables) ? second : first;
}

/** Returns the variable's flat index for each row of a table whose rows iterate over the dimensions in `order`. */
function computeFlatIndices(variable: Variable, order: string[], lengths: number[]): Int32Array {
  const dimensions = getDimensions(variable);
  const strides = order.map((name) =>
    dimensions.includes(name)
      ? multiplyLengths(variable.shape.slice(dimensions.indexOf(name) + 1, dimensions.length))
      : 0,
  );
  const indices = new Int32Array(multiplyLengths(lengths));
  for (let row = 0; row < indices.length; row++) {
    for (let axis = order.length - 1, rest = row; axis >= 0; axis--) {
      indices[row] += (rest % lengths[axis]) * strides[axis];
      rest = Math.floor(rest / lengths[axis]);
    }
  }
  return indices;
}

/** Chooses a group of numeric variables with the same dimensions: the requested one, or else the largest. */
function chooseVariables(variables: Variable[], { x, y }: Coordinates, job: ReadJob): Variable[] {
  const spatial = [...x.dimensions, ...y.dimensions];
  const auxiliary = variables.flatMap((variable) =>
    ['coordinates', 'bounds'].flatMap((key) => getTextAttribute(variable, key)?.split(' ') ?? []),
  );
  const groups = new Map<string, Variable[]>();
  for (const variable of variables) {
    const isData =
      variable !== x &&
      variable !== y &&
      !isText(variable) &&
      !auxiliary.includes(variable.name) &&
      !variable.dimensions.includes(variable.name);
    const key = variable.dimensions.toSorted().join();
    if (isData && spatial.every((name) => variable.dimensions.includes(name)))
      groups.set(key, [...(groups.get(key) ?? []), variable]);
  }
  const sets = [...groups.values()].sort((a, b) => multiplyLengths(b[0].shape) - multiplyLengths(a[0].shape));
  const requestedVariable = sets.flat().find(({ name }) => name === job.reading.layer);
  if (requestedVariable && !sets.some((set) => set.length === 1 && set[0] === requestedVariable))
    return [requestedVariable];
  const labels = sets.map((set) => set.map(({ name }) => name).join(', '));
  return sets[labels.indexOf(chooseLayer(job, 'variable', labels))];
}

function readCoordinateValues(variable: Variable): Float64Array {
  const values = unpackValues(variable);
  return getTextAttribute(variable, 'units') === 'km' ? values.map((value) => 1000 * value) : values;
}

export function readNetCdf(variables: Variable[], job: ReadJob): Raster | RawTable {
  const coordinates = findCoordinates(variables, job);
  const { x, y, areDegrees } = coordinates;
  const data = chooseVariables(variables, coordinates, job);
  const spatial = [...new Set([...y.dimensions, ...x.dimensions])];
  const order = [...data[0].dimensions.filter((name) => !spatial.includes(name)), ...spatial];
  const lengths = order.map((name) => data[0].shape[data[0].dimensions.indexOf(name)]);
  checkCellCount(job.name, multiplyLengths(lengths) * data.length);
  if (multiplyLengths(lengths) === 0)
    throw new InputError(`${quote(job.name)} is empty. Choose a file with data in it.`);

  const broadcastVariable = (
    variable: Variable,
    axisCount: number,
    cells = decodeCells(variable),
  ): RawColumn => {
    const indices = computeFlatIndices(variable, order.slice(0, axisCount), lengths.slice(0, axisCount));
    return {
      name: variable.name,
      cells: Array.isArray(cells)
        ? Array.from(indices, (i) => cells[i])
        : Float64Array.from(indices, (i) => cells[i]),
    };
  };
  const createLabelColumns = (axisCount: number): RawColumn[] => {
    const dimensionNames = order.slice(0, axisCount);
    const isLabel = (variable: Variable): boolean =>
      ![x, y, ...data].includes(variable) &&
      getDimensions(variable).length === 1 &&
      dimensionNames.includes(variable.dimensions[0]);
    const labels = variables.filter(isLabel);
    const unlabelled = dimensionNames.filter(
      (name) => !spatial.includes(name) && !labels.some(({ dimensions }) => dimensions[0] === name),
    );
    const indexColumns = unlabelled.map((name) => {
      const length = lengths[order.indexOf(name)];
      return broadcastVariable(
        { ...x, name, dimensions: [name], shape: [length] },
        axisCount,
        Float64Array.from({ length }, (_, i) => i + 1),
      );
    });
    return [...labels.map((variable) => broadcastVariable(variable, axisCount)), ...indexColumns];
  };
  const declared = findDeclaredCrs(variables);
  const crs = !areDegrees || /^\s*GEOG/.test(declared ?? '') ? declared : LONGITUDE_LATITUDE;
  const names = { x: x.name, y: y.name };
  const bands = data.map((variable) => ({
    name: variable.name,
    values: broadcastVariable(variable, order.length, unpackValues(variable)).cells as Float64Array,
  }));

  if (spatial.length !== 2 || x.shape.length !== 1) {
    const coordinateColumns = [x, y].map((variable) =>
      broadcastVariable(variable, order.length, readCoordinateValues(variable)),
    );
    const values = bands.map((band) => ({ name: band.name, cells: band.values }));
    return {
      rows: multiplyLengths(lengths),
      columns: [...coordinateColumns, ...createLabelColumns(order.length), ...values],
      crs,
      coordinates: names,
    };
  }
  const [xCentres, yCentres] = [readCoordinateValues(x), readCoordinateValues(y)];
  // Longitudes may jump from 180 to −180 part of the way along.
  if (areDegrees)
    for (let i = 1; i < xCentres.length; i++) xCentres[i] = wrapLongitudeNear(xCentres[i], xCentres[i - 1]);
  const getSpacing = (axis: Float64Array): number =>
    Math.abs(axis[axis.length - 1] - axis[0]) / (axis.length - 1) || 0;
  return {
    names,
    centres: { x: xCentres, y: yCentres, cellSize: [getSpacing(xCentres), getSpacing(yCentres)] },
    steps: createLabelColumns(order.length - 2),
    bands,
    crs,
  };
}
