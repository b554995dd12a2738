// Builds the series from the rows: one for each drawn region, and one for each site outside them.
import { formatCount, formatList, quote } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { isInPolygon } from '../../geo/polygon';
import { findIndicesWhere, pick } from '../../numeric/matrix';
import { mean } from '../../numeric/statistics';
import type { ModelData } from '../contract';
import { findSites, type Sites } from '../shared/sites';

/** One value for each of some steps, in order. */
export interface Series {
  steps: Int32Array;
  values: Float64Array;
}

export interface SeriesData {
  sites: Sites;
  series: (Series & { name: string })[];
  seriesOfSite: Int32Array;
  /** Each site's mean difference from its region's series. */
  offsets: Float64Array;
  /** The variance of a site's observations about its series and offset. It is 0 where they are the series. */
  siteVariances: Float64Array;
  notices: Notice[];
}

const MAX_BACKFITS = 200;

export function getSpan({ steps }: Series): number {
  return steps.at(-1)! - steps[0] + 1;
}

/** The greatest common divisor of the gaps between steps. Periods below twice this are aliased. */
export function computeStride({ steps }: Series): number {
  const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
  return steps.reduce((common, step) => gcd(common, step - steps[0]), 0) || 1;
}

/**
 * Backfits observation = series at its step + offset of its site, so that a site that enters or leaves causes no jump.
 */
function poolSites(
  data: ModelData,
  rowsOfSites: number[][],
): Series & { offsets: number[]; siteVariances: number[] } {
  const [observations, stepOf] = [data.response.values, data.steps!];
  const steps = Int32Array.from(new Set(pick(stepOf, rowsOfSites.flat()))).sort();
  const indexOfStep = new Map(Array.from(steps, (step, index) => [step, index]));
  const sites = rowsOfSites.map((rows) => ({
    siteValues: pick(observations, rows),
    indices: rows.map((row) => indexOfStep.get(stepOf[row])!),
  }));
  const [values, counts] = [new Float64Array(steps.length), new Float64Array(steps.length)];
  for (const { indices } of sites) for (const index of indices) counts[index]++;
  const computeResiduals = ({ siteValues, indices }: (typeof sites)[number]): Float64Array =>
    siteValues.map((observation, i) => observation - values[indices[i]]);

  let offsets = sites.map(() => 0);
  for (let pass = 0; pass < (sites.length > 1 ? MAX_BACKFITS : 1); pass++) {
    const levels = Float64Array.from(sites, (site) => mean(computeResiduals(site)));
    const centre = mean(levels);
    offsets = Array.from(levels, (level) => level - centre);
    values.fill(0);
    sites.forEach(({ siteValues, indices }, site) =>
      indices.forEach((index, i) => (values[index] += (siteValues[i] - offsets[site]) / counts[index])),
    );
  }
  const siteVariances = sites.map((site, i) =>
    mean(computeResiduals(site).map((residual) => (residual - offsets[i]) ** 2)),
  );
  return { steps, values, offsets, siteVariances };
}

/** A site in several regions goes to the first. */
function groupSites(data: ModelData, sites: Sites, notices: Notice[]): { name: string; members: number[] }[] {
  const regions = (data.regions ?? []).filter(({ role }) => role === 'cluster');
  const owners = sites.rows.map((_, site) =>
    regions.findIndex(({ polygons }) =>
      polygons.some((part) => isInPolygon(part, sites.x[site], sites.y[site])),
    ),
  );
  const listMembers = (owner: number): number[] =>
    findIndicesWhere(owners.length, (site) => owners[site] === owner);
  const drawn = regions.map(({ name }, i) => ({ name, members: listMembers(i) }));
  for (const { name, members } of drawn)
    notices.push(
      members.length > 0
        ? createInfoNotice(
            `The region ${quote(name)} has one series for its ${formatCount(members.length, 'site')}.`,
          )
        : createWarningNotice(`The region ${quote(name)} holds no site of its own, so it has no series.`),
    );
  const ungrouped = listMembers(-1).map((site) => ({
    name: `Site of row ${data.sourceRows[sites.rows[site][0]] + 1}`,
    members: [site],
  }));
  return [...drawn.filter(({ members }) => members.length > 0), ...ungrouped];
}

export function formatSeriesNames(series: { name: string }[]): string {
  return formatList(
    series.map(({ name }) => quote(name)),
    3,
  );
}

export function collectSeries(data: ModelData): SeriesData {
  const [sites, notices] = [findSites(data), [] as Notice[]];
  const siteCount = sites.rows.length;
  const [seriesOfSite, offsets, siteVariances] = [
    new Int32Array(siteCount),
    new Float64Array(siteCount),
    new Float64Array(siteCount),
  ];
  const series = groupSites(data, sites, notices).map(({ name, members }, index) => {
    const pooled = poolSites(
      data,
      members.map((site) => sites.rows[site]),
    );
    members.forEach((site, i) => {
      [seriesOfSite[site], offsets[site], siteVariances[site]] = [
        index,
        pooled.offsets[i],
        pooled.siteVariances[i],
      ];
    });
    return { name, steps: pooled.steps, values: pooled.values };
  });
  if (sites.rows.some((rows) => new Set(pick(data.steps!, rows)).size < rows.length))
    notices.push(
      createInfoNotice(
        'Observations that share a site and a step are averaged into one value of its series.',
      ),
    );
  return { sites, series, seriesOfSite, offsets, siteVariances, notices };
}
