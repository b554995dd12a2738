// Builds the coordinate, time and label variables of a NetCDF file by the CF conventions.
import type { CrsParts } from '../../geo/crs-parts';
import { getLinearUnit, formatCrsWkt } from '../../geo/crs-wkt';
import type { Points } from '../../numeric/matrix';
import { DAY, formatUtcOffset } from '../cells/dates';
import {
  describeZone,
  formatStepDuration,
  getLocalTime,
  hasTimeOfDay,
  isDated,
  getStepTime,
  type Timeline,
} from '../time/timeline';
import { deduplicateIgnoringCase } from './names';
import { encodeCharacterArray, encodeDoubles, type Attributes, type NetCdfVariable } from './netcdf';

/** Variables, and the dimensions that they define. */
export interface Axes {
  dimensions: Record<string, number>;
  variables: NetCdfVariable[];
}

const MAX_NAME_LENGTH = 100;

export function createDoubleVariable(
  name: string,
  dimensions: string[],
  values: ArrayLike<number>,
  attributes: Attributes,
): NetCdfVariable {
  return { name, type: 'double', dimensions, attributes, parts: [encodeDoubles(values)] };
}

export function createLabelAxes(
  name: string,
  dimension: string,
  texts: string[],
  attributes: Attributes,
): Axes {
  const [{ width, bytes }, length] = [encodeCharacterArray(texts), `${name}_length`];
  const dimensions = [dimension, length];
  return {
    dimensions: { [length]: width },
    variables: [
      { name, type: 'char', dimensions, attributes: { ...attributes, _Encoding: 'utf-8' }, parts: [bytes] },
    ],
  };
}

/** Converts a name to letters, digits and underscores, beginning with a letter. */
export function sanitiseCfName(name: string): string {
  const unaccented = name.normalize('NFKD').replace(/\p{M}/gu, '');
  const plain = unaccented.replace(/\W+/g, '_').slice(0, MAX_NAME_LENGTH);
  return /^[a-z]/i.test(plain) ? plain : `v${plain}`;
}

/** Returns valid, distinct variable names. A name that is already valid takes precedence in a collision. */
export function createCfVariableNames(names: string[], reserved: string[]): string[] {
  const plain = names.map(sanitiseCfName);
  return deduplicateIgnoringCase(plain, reserved, (i) => plain[i] === names[i]);
}

export function createGridMapping(crs: CrsParts, extra: Attributes = {}): NetCdfVariable {
  const { method, terms, datum } = crs;
  const constants: Record<string, number[]> = {};
  for (const [[, , name], value] of method?.cf ? terms : []) (constants[name] ??= []).push(value);
  const attributes = {
    long_name: crs.name,
    grid_mapping_name: crs.isGeographic ? 'latitude_longitude' : method?.cf,
    ...constants,
    ...(datum.inverseFlattening
      ? { semi_major_axis: datum.radius, inverse_flattening: datum.inverseFlattening }
      : { earth_radius: datum.radius }),
    longitude_of_prime_meridian: datum.primeMeridian,
    towgs84: datum.shift,
    crs_wkt: formatCrsWkt(crs),
    ...extra,
  };
  return { name: 'crs', type: 'byte', dimensions: [], attributes, parts: [new Uint8Array(1)] };
}

export function createProjectedAxis(
  name: 'x' | 'y',
  dimension: string,
  values: Float64Array,
  crs: CrsParts | null,
): NetCdfVariable {
  const units = crs ? getLinearUnit(crs).cf : undefined;
  return createDoubleVariable(name, [dimension], values, {
    standard_name: `projection_${name}_coordinate`,
    long_name: crs ? `${name} in ${crs.name}` : `${name} on a bare plane, in the data's own unit`,
    units,
    // GDAL takes an X axis in any other unit for longitude.
    axis: dimension === name && units === 'm' ? name.toUpperCase() : undefined,
  });
}

export function createLonLatVariables(world: Points, dimensions: string[]): NetCdfVariable[] {
  const createAttributes = (name: string, units: string): Attributes => ({
    standard_name: name,
    long_name: `${name} on WGS 84`,
    units,
  });
  return [
    createDoubleVariable('lon', dimensions, world.x, createAttributes('longitude', 'degrees_east')),
    createDoubleVariable('lat', dimensions, world.y, createAttributes('latitude', 'degrees_north')),
  ];
}

/**
 * Steps of whole days are local dates. Their units state no offset, since a reader would convert it to another date.
 * Shorter steps are instants, counted at the first step's offset, and `utc_offset` gives each step's if they differ.
 */
function createDatedVariables(
  timeline: Timeline,
  stepCount: number,
  attributes: Attributes,
): NetCdfVariable[] {
  const times = Array.from({ length: stepCount }, (_, step) => getLocalTime(timeline, step));
  const isInstant = hasTimeOfDay(timeline);
  const offsets = times.map(({ offset }) => (isInstant && offset) || 0);
  const [unit, unitLength] = isInstant ? ['seconds', 1000] : ['days', DAY];
  const values = times.map(({ localTime }, step) => (localTime - offsets[step] + offsets[0]) / unitLength);
  const coordinate = createDoubleVariable('time', ['time'], values, {
    ...attributes,
    standard_name: 'time',
    units: `${unit} since 1970-01-01 00:00:00${offsets[0] === 0 ? '' : ` ${formatUtcOffset(offsets[0])}`}`,
    calendar: 'proleptic_gregorian',
    time_zone: describeZone(timeline),
  });
  if (offsets.every((offset) => offset === offsets[0])) return [coordinate];
  const minutes = offsets.map((offset) => offset / 60_000);
  return [
    coordinate,
    createDoubleVariable('utc_offset', ['time'], minutes, { long_name: 'Local time minus UTC, in minutes' }),
  ];
}

/** A column of plain numbers has no calendar, and is given none. */
function createTimeVariables(timeline: Timeline, stepCount: number): NetCdfVariable[] {
  const comment = timeline.labels ? undefined : `Steps of ${formatStepDuration(timeline)}`;
  const attributes = { long_name: timeline.column, axis: 'T', comment };
  if (isDated(timeline)) return createDatedVariables(timeline, stepCount, attributes);
  const times = Array.from({ length: stepCount }, (_, step) =>
    timeline.labels ? step + 1 : getStepTime(timeline, step),
  );
  return [createDoubleVariable('time', ['time'], times, { ...attributes, units: '1' })];
}

export function createTimeAxes(timeline: Timeline, steps: number): Axes {
  const forecast: NetCdfVariable = {
    name: 'forecast',
    type: 'byte',
    dimensions: ['time'],
    attributes: {
      long_name: 'Whether the step lies after the last reading',
      flag_values: Int8Array.of(0, 1),
      flag_meanings: 'within_readings forecast',
    },
    parts: [Uint8Array.from({ length: steps }, (_, step) => Number(step >= timeline.count))],
  };
  const labelAxes =
    timeline.labels && createLabelAxes('time_label', 'time', timeline.labels, { long_name: timeline.column });
  return {
    dimensions: { time: steps, ...labelAxes?.dimensions },
    variables: [...createTimeVariables(timeline, steps), forecast, ...(labelAxes?.variables ?? [])],
  };
}
