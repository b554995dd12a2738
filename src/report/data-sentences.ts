// The methods paragraph's account of the data: which rows, where they lie, and when.
import type { Step } from '../analysis/recipe/recipe';
import type { ReportFacts } from '../analysis/views/report-facts';
import { formatCount, formatNumber, formatList } from '../base/format';
import { getBaseName } from '../data/shapefile-parts';
import { formatStepDuration, formatZoneSuffix, formatStepLabel } from '../data/time/timeline';
import { wrapLongitudeNear } from '../geo/globe';

/** Lists every item: a record of the analysis is never truncated. */
export const listAll = (items: string[]): string => formatList(items, Infinity);
export const quoteName = (name: string): string => `“${name}”`;

const DERIVED = {
  log: 'the natural logarithm of',
  sqrt: 'the square root of',
  ratio: 'the ratio of',
  date: 'the date given by',
};

function describeStepClause(step: Step): string {
  if (step.kind === 'derive')
    return `derived ${step.name} as ${DERIVED[step.operation]} ${listAll(step.columns)}`;
  if (step.kind === 'reshape')
    return `stacked ${formatCount(step.columns.length, 'column')} into ${step.value} by ${step.time}`;
  if (step.kind === 'filter')
    return `kept the rows that passed the filter ${listAll(step.filters.map(({ column, test }) => `${quoteName(test)} on ${column}`))}`;
  const file = getBaseName(step.source.file);
  if (step.kind === 'join') return `joined ${file} by ${step.key}`;
  return step.kind === 'sample' ? `sampled the raster ${file} at each row` : `appended the rows of ${file}`;
}

function describeRegionClause({ recipe }: ReportFacts): string {
  const clauses = Object.entries({ fit: 'outside', exclude: 'inside' }).flatMap(([role, relation]) => {
    const names = recipe.regions.filter((region) => region.role === role).map(({ name }) => quoteName(name));
    return names.length > 0
      ? [`${relation} ${names.length > 3 ? formatCount(names.length, 'region') : listAll(names)}`]
      : [];
  });
  return `lying ${clauses.join(' or ')}`;
}

export function describeRows(facts: ReportFacts): string[] {
  const { all, used, sites, unplaced, byRegions, incomplete } = facts.rows;
  const { file, steps = [] } = facts.recipe.data;
  const causes: [number, string][] = [
    [unplaced, 'without coordinates'],
    [byRegions, describeRegionClause(facts)],
    [incomplete, 'with missing values'],
  ];
  const exclusions = causes
    .filter(([count]) => count > 0)
    .map(([count, cause]) => `${formatNumber(count)} ${cause}`);
  const source = steps.length > 0 ? 'that resulted' : `in ${getBaseName(file)}`;
  const where = sites < used ? `, at ${formatCount(sites, 'distinct site')}` : '';
  const rows =
    used === all
      ? `We analysed all ${formatCount(all, 'observation')} ${source}${where}.`
      : `We analysed ${formatNumber(used)} of the ${formatCount(all, 'observation')} ${source}${where}, leaving out ${listAll(exclusions)}.`;
  return steps.length > 0
    ? [`Starting from ${getBaseName(file)}, we ${listAll(steps.map(describeStepClause))}.`, rows]
    : [rows];
}

function formatCoordinate(value: number, [positive, negative]: string): string {
  return `${Math.abs(value).toFixed(4)}° ${value < 0 ? negative : positive}`;
}

function describeDistances({ centre, result }: ReportFacts): string {
  const choices = Object.values(result.parameters);
  if (choices.includes('great-circle')) return 'distances were measured along great circles';
  if (choices.includes('sphere')) return 'distances were measured on the sphere';
  if (!centre) return 'distances were Euclidean in that projection, in metres';
  const centreText = `${formatCoordinate(centre[1], 'NS')}, ${formatCoordinate(wrapLongitudeNear(centre[0], 0), 'EW')}`;
  return `distances were Euclidean, in metres, in an azimuthal equidistant projection centred on ${centreText}`;
}

export function describeCoordinates(facts: ReportFacts): string[] {
  const { id, name, kind } = facts.crs;
  const code = /^EPSG:\d+$/.test(id) ? id : 'as the file defines it';
  const system = `${kind === 'geographic' ? 'longitudes and latitudes on' : 'in'} ${name.replace(/^The /, 'the ')} (${code})`;
  return [
    kind === 'planar'
      ? 'Coordinates were taken as they stand on a plane, with no reference system, and distances were Euclidean in their unit.'
      : `Coordinates were ${system}, and ${describeDistances(facts)}.`,
    ...(facts.hasAreas
      ? ['Each area was located at its centroid, or at an interior point where the centroid lay outside it.']
      : []),
  ];
}

export function describeTimeSteps({ time }: ReportFacts): string[] {
  if (!time) return [];
  const { timeline, forecasts } = time;
  const { column, count, labels } = timeline;
  if (labels) return [`The ${formatNumber(count)} values of ${column} were treated as replicates.`];
  const span = `from ${formatStepLabel(timeline, 0)} to ${formatStepLabel(timeline, count - 1)}${formatZoneSuffix(timeline)}`;
  const ahead =
    forecasts > 0 ? `, and forecasts were made for ${formatCount(forecasts, 'further step')}` : '';
  return [
    `Time (${column}) was divided into ${formatCount(count, 'step')} of ${formatStepDuration(timeline)}, ${span}${ahead}.`,
  ];
}
