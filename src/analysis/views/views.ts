// What the page is sent of a fit: plain data, in the map's own coordinates.
import type { Notice } from '../../base/notice';
import type { Timeline } from '../../data/time/timeline';
import { intersectBounds, type Bounds } from '../../geo/bounds';
import type { Grid } from '../../geo/grid';
import { createGridLattice, type Lattice } from '../../geo/lattice';
import type { FlatOutline } from '../../geo/outline';
import { computePolygonBounds, transformPoints, transformPolygons, type Polygon } from '../../geo/polygon';
import type { ModelData, Variable } from '../../models/contract';
import { createQuantity, describeVariable, getResponseQuantity } from '../../models/quantity';
import type { Field, FitResult, Overlay } from '../../models/result';
import { scatter } from '../../numeric/matrix';
import { computeBorders } from '../pipeline/borders';
import { getCoverage, type Coverage } from './coverage';
import { createFrameToMap } from './data-view';
import type { Domain } from '../pipeline/domain';
import { listClashNotices } from '../exports/outputs';
import type { GeoreferencedData } from '../pipeline/georeference';
import type { PreparedData } from '../pipeline/prepare';
import type { Analysis } from '../pipeline/fit';
import type { Surface } from '../pipeline/surface';

export interface ResultView extends FitResult {
  model: string;
  rowsUsed: number;
  timeline?: Timeline;
  /** The reference level of each categorical predictor. */
  references: Record<string, string>;
  backend: 'cpu' | 'gpu';
  wasStopped?: boolean;
  /** Between patches, by the name of the field that labels them. */
  borders?: Record<string, Overlay>;
  /** The columns that were fitted, by role. */
  roles?: Record<string, string[]>;
  coverage?: Coverage;
}

export interface SurfaceLayout {
  /** Equal ids mean equal layouts. */
  id: number;
  grid: Grid;
  lattice: Lattice;
  outlines: FlatOutline[];
  extent: Bounds;
}

export interface SurfaceView {
  layout: SurfaceLayout;
  /** The cells that the fields' values belong to, in ascending order. */
  cells: Int32Array;
  fields: Field[];
  notices: Notice[];
  /** False for a coarse preview. */
  isFinal: boolean;
  /** Time-step index of the surface; undefined for a spatial fit. */
  step?: number;
  /** The predictors that the response was mapped without, since no raster supplies them. */
  omittedPredictors?: string[];
}

export interface InterimView {
  surface: SurfaceView | null;
  /** In place of a surface: the best fit so far, with a value for every row of the table. */
  rowFields?: Field[];
  overlays: Overlay[];
  canStop: boolean;
  /** What stopping now would keep, as a phrase for the button. */
  stopResult?: string;
}

export function createObservedField({ name, values }: Variable): Field {
  const description = 'The values in the file, for the rows that were fitted.';
  return {
    name: 'observed',
    label: `Observed ${name}`,
    description,
    kind: 'estimate',
    quantity: createQuantity(name),
    values,
  };
}

/** The response over the offset, which is what a surface of the rate estimates. */
function createObservedRateField(data: ModelData, offset: Variable, rowCount: number): Field {
  const quantity = getResponseQuantity(data);
  const rates = data.response.values.map((count, i) => count / offset.values[i]);
  return {
    name: 'rate_observed',
    label: `Observed ${describeVariable(quantity)}`,
    description: 'The response divided by the offset, for the rows that were fitted.',
    kind: 'estimate',
    quantity,
    values: scatter(rates, data.sourceRows, rowCount),
  };
}

const projectedOverlays = new WeakMap<Overlay, Overlay>();

export function projectOverlay(georeferenced: GeoreferencedData, overlay: Overlay): Overlay {
  if (!projectedOverlays.has(overlay)) {
    const nodes = transformPoints(overlay.nodes, createFrameToMap(georeferenced));
    // A link across the edge of the map would be drawn the long way round.
    const ends = overlay.ends?.filter((end, i, all) => Math.abs(nodes.x[end] - nodes.x[all[i ^ 1]]) < 180);
    projectedOverlays.set(overlay, { ...overlay, nodes, ends });
  }
  return projectedOverlays.get(overlay)!;
}

const bordersByResult = new WeakMap<FitResult, ResultView['borders']>();

function projectBorders(analysis: Analysis, domain: Domain): ResultView['borders'] {
  const { result, georeferenced } = analysis;
  if (!bordersByResult.has(result)) {
    const borders = computeBorders(analysis, domain).map(([name, border]) => [
      name,
      projectOverlay(georeferenced, border),
    ]);
    bordersByResult.set(result, borders.length > 0 ? Object.fromEntries(borders) : undefined);
  }
  return bordersByResult.get(result);
}

function getFittedRoles({ data, codings }: PreparedData): Record<string, string[]> {
  return {
    response: [data.response.name],
    predictors: codings.filter(({ levels }) => !levels).map(({ column }) => column),
    variables: data.variables?.map(({ name }) => name) ?? [],
    offset: data.offset ? [data.offset.name] : [],
  };
}

export function describeResult(analysis: Analysis, domain: Domain): ResultView {
  const { model, georeferenced, prepared, result, backend } = analysis;
  const { response, offset, sourceRows } = prepared.data;
  const { table } = georeferenced.dataset;
  const observed = {
    ...createObservedField({ name: response.name, values: scatter(response.values, sourceRows, table.rows) }),
    logScale: result.fields.find(({ name }) => name === 'fitted')?.logScale,
  };
  return {
    ...result,
    fields: [
      observed,
      ...(offset ? [createObservedRateField(prepared.data, offset, table.rows)] : []),
      ...result.fields,
    ],
    notices: [...result.notices, ...listClashNotices(table, result.fields)],
    overlays: result.overlays?.map((overlay) => projectOverlay(georeferenced, overlay)),
    borders: projectBorders(analysis, domain),
    roles: getFittedRoles(prepared),
    coverage: getCoverage(prepared.data),
    model: model.id,
    rowsUsed: sourceRows.length,
    timeline: prepared.data.timeline,
    references: Object.fromEntries(
      prepared.codings.flatMap(({ column, levels }) => (levels ? [[column, levels[0]]] : [])),
    ),
    backend: backend.kind,
    ...(analysis.wasStopped && { wasStopped: true }),
  };
}

function flattenOutline(polygons: Polygon[], { west, north, cellSize }: Grid): FlatOutline {
  const coordinates: number[] = [];
  const ends = polygons.flat().map((ring) => {
    for (const [x, y] of ring) coordinates.push((x - west) / cellSize, (north - y) / cellSize);
    return coordinates.length;
  });
  return { coordinates: Float32Array.from(coordinates), ends };
}

const layouts = new WeakMap<Domain, Map<number, SurfaceLayout>>();

function getSurfaceLayout(georeferenced: GeoreferencedData, { domain, grid }: Surface): SurfaceLayout {
  if (!layouts.has(domain)) layouts.set(domain, new Map());
  let layout = layouts.get(domain)!.get(grid.cellSize);
  if (!layout) {
    const transform = createFrameToMap(georeferenced);
    layout = {
      id: Math.random(),
      grid,
      lattice: createGridLattice(grid, transform),
      outlines: domain.outlines.map((polygons) => flattenOutline(polygons, grid)),
      extent: domain.outlines
        .map((polygons) => computePolygonBounds(transformPolygons(polygons, transform)))
        .reduce(intersectBounds),
    };
    layouts.get(domain)!.set(grid.cellSize, layout);
  }
  return layout;
}

export function describeSurface(
  georeferenced: GeoreferencedData,
  surface: Surface,
  isFinal: boolean,
): SurfaceView {
  const { cells, fields, notices, step, reducedFit } = surface;
  const omittedPredictors = reducedFit?.omittedPredictors;
  return {
    layout: getSurfaceLayout(georeferenced, surface),
    cells,
    fields,
    notices,
    isFinal,
    step,
    omittedPredictors,
  };
}
