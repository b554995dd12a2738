// Reduces the table to distinct sites in standard units.
import { buildKdTree, groupPointsBySite } from '../../geo/kd-tree';
import { NeighbourSearch } from '../../geo/neighbours';
import { findIndicesWhere, pick, pickPoints, scatter, type Points } from '../../numeric/matrix';
import { mean } from '../../numeric/statistics';
import type { ModelData } from '../contract';
import { getFixedValue } from '../parameters';
import { estimateNoiseSd } from '../shared/inputs/noise-estimate';
import { standardiseSample, createInputSpace, type InputSpace } from '../shared/inputs/space';
import { sortRows } from '../shared/sorted-rows';
import { checkSampledSites, checkSiteCount } from './limits';
import type { HetgpSettings } from './parameters';
import {
  isTied,
  computePooledVariance,
  groupReplicates,
  applyVarianceFloor,
  type Replicates,
} from './replicates';

export interface Problem {
  data: ModelData;
  space: InputSpace;
  /** The replicates as observed, and as fitted: there, tied replicates have the standard deviation `minNoise`. */
  observed: Replicates;
  replicates: Replicates;
  minNoise: number;
  tiedSites: number[];
  /** For each row of `data`: its site, and its response in standard units. */
  siteOfRow: Float64Array;
  response: Float64Array;
}

/** The default `minNoise`, as a fraction of the pooled standard deviation of the replicates. */
const NOISE_FLOOR_FRACTION = 0.1;

/** Greedily groups each site with the unassigned sites within `distance`, and moves the group to its centroid. */
function mergeNearbySites(rows: Points, distance: number): Points {
  const coincidentRows = groupPointsBySite(rows);
  const locations = pickPoints(
    rows,
    coincidentRows.map(([first]) => first),
  );
  const search = new NeighbourSearch(buildKdTree(locations));
  const [isTaken, x, y] = [new Uint8Array(coincidentRows.length), rows.x.slice(), rows.y.slice()];
  coincidentRows.forEach((_, seed) => {
    if (isTaken[seed]) return;
    search.gather(locations.x[seed], locations.y[seed], -1, distance ** 2);
    const near = Array.from(search.positions.subarray(0, search.matchCount), (at) => search.tree.order[at]);
    const group = near.filter((site) => !isTaken[site]);
    for (const site of group) isTaken[site] = 1;
    const members = group.flatMap((site) => coincidentRows[site]);
    const centre = [mean(pick(rows.x, members)), mean(pick(rows.y, members))];
    for (const row of members) [x[row], y[row]] = centre;
  });
  return { x, y };
}

export function createProblem(data: ModelData, settings: HetgpSettings): Problem {
  const merge = settings.merge;
  checkSampledSites(data, merge);
  const sorted = sortRows(data);
  const space = createInputSpace(sorted.data, settings.transform === 'log');
  const sample = standardiseSample(
    space,
    merge > 0 ? { ...sorted.data, ...mergeNearbySites(sorted.data, merge) } : sorted.data,
  );
  const { replicates: observed, siteOfRow } = groupReplicates(sample);
  checkSiteCount(observed.counts.length, data, merge);

  const typicalSd =
    Math.sqrt(computePooledVariance(observed)) ||
    estimateNoiseSd({ inputs: observed.sites, response: observed.means });
  const fixedNoise = getFixedValue(settings.least_noise);
  const minNoise =
    fixedNoise === undefined ? NOISE_FLOOR_FRACTION * typicalSd : fixedNoise / space.response.sd;
  const restoreOrder = (values: Float64Array): Float64Array => scatter(values, sorted.order, values.length);
  return {
    data,
    space,
    observed,
    replicates: applyVarianceFloor(observed, minNoise ** 2),
    minNoise,
    tiedSites: findIndicesWhere(observed.counts.length, (site) => isTied(observed, site)),
    siteOfRow: restoreOrder(Float64Array.from(siteOfRow)),
    response: restoreOrder(sample.response),
  };
}
