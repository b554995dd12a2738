// Moran's I of any values, with the neighbours that it rests on.
import { InputError } from '../../../base/errors';
import { createInfoNotice, type Notice } from '../../../base/notice';
import { getRowNumber } from '../../../data/row-numbers';
import {
  buildKnnAdjacency,
  getAdjacentNodes,
  buildContiguityAdjacency,
  buildDistanceBandAdjacency,
  addAdjacencyLinks,
  type Adjacency,
  type Link,
} from '../../../geo/adjacency';
import { findConnectingLinks, findConnectedComponents } from '../../../geo/components';
import { buildKdTree } from '../../../geo/kd-tree';
import { computeGlobalMoran, computeLocalMoran, type GlobalMoran, type LocalMoran } from '../../../geo/moran';
import { findNearestNeighbours } from '../../../geo/neighbours';
import { DIMENSIONLESS } from '../../../models/quantity';
import type { Field } from '../../../models/result';
import { findIndicesWhere, scatter } from '../../../numeric/matrix';
import { Random } from '../../../numeric/random';
import { computeFdrThreshold, range } from '../../../numeric/statistics';
import type { QueryContext } from '../query';
import { scatterFields } from '../../pipeline/fit';
import { selectUsableRows, type UsableRows } from './usable-rows';

export interface Neighbourhood {
  rule: 'queen' | 'rook' | 'distance' | 'nearest';
  /** Null for the shortest at which every row has a neighbour. */
  distance: number | null;
  count: number;
  /** Join islands and separate parts by the shortest links. */
  isLinked: boolean;
}

export interface Autocorrelation {
  global: GlobalMoran;
  rowsUsed: number;
  /** Each direction counts. */
  links: number;
  /** The distance that was used, under that rule. */
  distance: number | null;
  /** Before any linking. Rows are those of the table. */
  islands: number[];
  parts: number;
  added: Link[];
  /** Pairs of rows, to draw; null if there are too many. */
  edges: Int32Array | null;
  /** These and the fields have a value for every row of the table. */
  scores: Float64Array;
  lags: Float64Array;
  fields: Field[];
  notices: Notice[];
}

const LEVEL = 0.05;
const MAX_DRAWN_LINKS = 400_000;
const PARTS_NAMED = 6;
const MORAN_STREAM = 0x3042;

const CLUSTERS = [
  { label: 'Not significant', colour: '#dcdfe1' },
  { label: 'High among high', colour: '#c9282d' },
  { label: 'Low among low', colour: '#2166ac' },
  { label: 'Low among high', colour: '#92c5de' },
  { label: 'High among low', colour: '#f4a582' },
  { label: 'No neighbours', colour: '#4a4f54' },
];

function buildAdjacency(used: UsableRows, { rule, count }: Neighbourhood, distance: number): Adjacency {
  if (rule === 'nearest') return buildKnnAdjacency(used, count);
  if (rule === 'distance') return buildDistanceBandAdjacency(used, distance);
  const areas = used.rows.map((row) => {
    const shape = used.georeferenced.shapes?.[row];
    if (shape?.type === 'MultiPolygon') return shape.coordinates;
    throw new InputError(
      `Row ${getRowNumber(used.georeferenced.dataset.table, row)} has no area, so it touches none. Choose neighbours by distance or the nearest.`,
    );
  });
  return buildContiguityAdjacency(areas, rule);
}

function classifyQuadrant(score: number, lag: number, isSignificant: boolean): number {
  if (Number.isNaN(lag)) return 5;
  if (!isSignificant) return 0;
  if (score > 0) return lag > 0 ? 1 : 4;
  return lag > 0 ? 3 : 2;
}

function createLocalFields(
  { scores, lags, statistics, probabilities, permutations }: LocalMoran,
  isCorrected: boolean,
): Field[] {
  const threshold = isCorrected ? computeFdrThreshold(probabilities, LEVEL) : LEVEL;
  return [
    {
      name: 'moran_cluster',
      label: 'Clusters by local Moran’s I',
      description: isCorrected
        ? 'At a false discovery rate of 5%.'
        : 'At 5% for each row, so 1 in 20 shows by chance.',
      kind: 'category',
      quantity: DIMENSIONLESS,
      categories: CLUSTERS,
      values: scores.map((score, i) => classifyQuadrant(score, lags[i], probabilities[i] <= threshold)),
    },
    {
      name: 'local_i',
      label: 'Local Moran’s I',
      description: 'Positive where a row is like its neighbours, negative where it is unlike them.',
      kind: 'statistic',
      quantity: DIMENSIONLESS,
      values: statistics,
    },
    {
      name: 'local_p',
      label: 'p-value of local I',
      description: `Two-sided, from ${permutations} conditional permutations, not corrected.`,
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      logScale: true,
      values: probabilities,
    },
  ];
}

function createComponentField(parts: number[][], count: number): Field {
  const named = parts.filter((part) => part.length > 1).slice(0, PARTS_NAMED);
  const values = new Float64Array(count);
  parts.forEach((part, i) =>
    part.forEach((row) => (values[row] = part.length === 1 ? named.length + 1 : Math.min(i, named.length))),
  );
  return {
    name: 'part',
    label: 'Neighbours and connected parts',
    description: 'No chain of neighbours leads from one part to another.',
    kind: 'category',
    quantity: DIMENSIONLESS,
    categories: [
      ...named.map((_, i) => ({ label: `Part ${i + 1}` })),
      { label: 'Smaller parts', colour: '#a9aeb3' },
      { label: 'Islands', colour: '#1c2226' },
    ],
    values,
  };
}

function listEdges(adjacency: Adjacency, rows: number[]): Int32Array | null {
  if (adjacency.targets.length > MAX_DRAWN_LINKS) return null;
  return Int32Array.from(
    rows.flatMap((row, i) =>
      Array.from(getAdjacentNodes(adjacency, i), (other) => [row, rows[other]]).flat(),
    ),
  );
}

/** `values` has one for every row of the table. `isCorrected` holds the false discovery rate of the clusters. */
export async function computeAutocorrelation(
  query: QueryContext,
  values: Float64Array,
  neighbourhood: Neighbourhood,
  isCorrected: boolean,
): Promise<Autocorrelation> {
  const used = await selectUsableRows(query, values);
  const { rows, notices } = used;
  const distance =
    neighbourhood.rule === 'distance'
      ? (neighbourhood.distance ?? range(findNearestNeighbours(buildKdTree(used), used, 2).distances)[1])
      : null;
  const unlinked = buildAdjacency(used, neighbourhood, distance!);
  const parts = findConnectedComponents(unlinked);
  const added = neighbourhood.isLinked && parts.length > 1 ? findConnectingLinks(unlinked, used) : [];
  const adjacency = addAdjacencyLinks(unlinked, added);
  if (adjacency.targets.length === 0)
    throw new InputError(
      'No row has a neighbour. Choose a longer distance or another rule, or link the parts.',
    );

  const local = computeLocalMoran(
    used.values,
    adjacency,
    new Random(query.project.recipe.seed, MORAN_STREAM),
  );
  const edges = listEdges(adjacency, rows);
  if (!edges) notices.push(createInfoNotice('There are too many links to draw.'));
  return {
    global: computeGlobalMoran(used.values, adjacency),
    rowsUsed: rows.length,
    links: adjacency.targets.length,
    distance,
    islands: findIndicesWhere(rows.length, (i) => getAdjacentNodes(unlinked, i).length === 0).map(
      (i) => rows[i],
    ),
    parts: parts.length,
    added: added.map(([from, to]) => [rows[from], rows[to]]),
    edges,
    scores: scatter(local.scores, rows, values.length),
    lags: scatter(local.lags, rows, values.length),
    fields: scatterFields(
      [...createLocalFields(local, isCorrected), createComponentField(parts, rows.length)],
      rows,
      values.length,
    ),
    notices,
  };
}
