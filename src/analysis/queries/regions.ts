// Block prediction: the mean and the total of the surface over regions.
import { InputError, isError } from '../../base/errors';
import { formatCount, formatNumber } from '../../base/format';
import { createInfoNotice, type Notice } from '../../base/notice';
import { getRowNumber } from '../../data/row-numbers';
import type { Shape } from '../../data/table';
import { intersectBounds, type Bounds } from '../../geo/bounds';
import { computeCellCentres, findCellsWithin, createGridOver, createGridWithCellCount } from '../../geo/grid';
import { computePolygonArea, computePolygonBounds, transformPolygons, type Polygon } from '../../geo/polygon';
import { projectRegionToFrame } from '../../geo/region';
import type { Points } from '../../numeric/matrix';
import { clamp } from '../../numeric/statistics';
import { findRowLabels } from '../views/data-view';
import type { Domain } from '../pipeline/domain';
import { withFit, type QueryContext } from './query';
import { memoise } from '../pipeline/memo';
import type { GeoreferencedData } from '../pipeline/georeference';
import { listOmissionNotices } from '../pipeline/reduced-model';
import type { Analysis } from '../pipeline/fit';
import { getShownStep } from '../time/shown-step';
import { computeAverage, getMaxLocations, type Estimate } from './average';
import { checkJoint, predictJointly } from './joint';

export interface RegionEstimate extends Estimate {
  name: string;
  /** The area of the part that the surface covers. The estimate is for that part alone. */
  area: number;
  covered: number;
}

export interface RegionEstimates {
  areaUnit: string;
  estimates: RegionEstimate[];
  step?: number;
  notices: Notice[];
}

interface Area {
  name: string;
  /** In the frame. */
  polygons: Polygon[];
}

const MAX_AREAS = 5000;
/** The grid resolution for measuring the covered part of a region. */
const AREA_RESOLUTION = 512;
/**
 * The number of points that discretise a region. They must be denser than the samples, or the average would miss what
 * the samples show and have the variance of a few points. Many small regions get fewer each.
 */
const POINTS = { typical: 500, min: 100, total: 40_000, perRow: 6 };

export function getAreaUnit({ frame }: GeoreferencedData): { areaUnit: string; perUnit: number } {
  return frame.isPlanar ? { areaUnit: 'units²', perUnit: 1 } : { areaUnit: 'km²', perUnit: 1e6 };
}

function listRowAreas({ shapes = [], frame, dataset }: GeoreferencedData): Area[] {
  const labels = findRowLabels(dataset.table);
  const firstRows = new Map<Shape | null, number>();
  shapes.forEach((shape, row) => firstRows.has(shape) || firstRows.set(shape, row));
  return [...firstRows].flatMap(([shape, row]) =>
    shape?.type === 'MultiPolygon'
      ? [
          {
            name: String(labels?.[row] ?? `Row ${getRowNumber(dataset.table, row)}`),
            polygons: transformPolygons(shape.coordinates, frame.fromWorld),
          },
        ]
      : [],
  );
}

/** A region where the rasters have no values gets no answer, and the others still do. */
function ignoreUnmapped(error: unknown): null {
  if (isError(error, InputError)) return null;
  throw error;
}

function isEmpty([west, south, east, north]: Bounds): boolean {
  return !(west < east && south < north);
}

/** About `count` grid points over the part of an area that the outlines cover, and that part's fraction of the area. */
export function discretiseArea(
  { polygons }: Pick<Area, 'polygons'>,
  outlines: [Polygon, Bounds][][],
  extent: Bounds,
  count: number,
): { points: Points; covered: number } | null {
  const areaBounds = computePolygonBounds(polygons);
  const bounds = intersectBounds(areaBounds, extent);
  if (isEmpty(bounds)) return null;
  const near = outlines.map((parts) =>
    parts.filter(([, box]) => !isEmpty(intersectBounds(box, bounds))).map(([part]) => part),
  );
  const { grid, cells } = createGridWithCellCount(bounds, [polygons, ...near], count);
  if (cells.length === 0) return null;
  const isWhole =
    bounds.every((edge, i) => edge === areaBounds[i]) &&
    findCellsWithin(grid, [polygons]).length === cells.length;
  const fine = createGridOver(bounds, AREA_RESOLUTION);
  const covered = isWhole
    ? 1
    : Math.min(
        1,
        (findCellsWithin(fine, [polygons, ...near]).length * fine.cellSize ** 2) /
          computePolygonArea(polygons),
      );
  return { points: computeCellCentres(grid, cells), covered };
}

export function addOutlineBounds({ outlines }: Domain): [Polygon, Bounds][][] {
  return outlines.map((parts) =>
    parts.map((part): [Polygon, Bounds] => [part, computePolygonBounds([part])]),
  );
}

function countRowsInBounds({ polygons }: Area, { x, y }: Points): number {
  const [west, south, east, north] = computePolygonBounds(polygons);
  let count = 0;
  for (let i = 0; i < x.length; i++)
    count += Number(x[i] >= west && x[i] <= east && y[i] >= south && y[i] <= north);
  return count;
}

async function estimateRegions(
  query: QueryContext,
  analysis: Analysis,
  areas: Area[],
): Promise<RegionEstimate[]> {
  const domain = await query.session.getDomain(analysis);
  const outlines = addOutlineBounds(domain);
  const minCount = clamp(Math.floor(POINTS.total / areas.length), POINTS.min, POINTS.typical);
  const maxCount = getMaxLocations(await analysis.model.load());
  const estimates: RegionEstimate[] = [];
  for (const area of areas) {
    query.listener.onProgress?.({
      label: 'Averaging over the regions',
      fraction: estimates.length / areas.length,
    });
    const count = clamp(POINTS.perRow * countRowsInBounds(area, analysis.prepared.data), minCount, maxCount);
    const discretisation = discretiseArea(area, outlines, domain.bounds, count);
    const joint =
      discretisation && (await predictJointly(query, analysis, discretisation.points).catch(ignoreUnmapped));
    const covered = joint
      ? (discretisation.covered * joint.indices.length) / discretisation.points.x.length
      : 0;
    estimates.push({
      name: area.name,
      area: (covered * computePolygonArea(area.polygons)) / getAreaUnit(analysis.georeferenced).perUnit,
      covered,
      ...(joint ? await computeAverage(joint) : { mean: NaN, sd: NaN, lower: NaN, upper: NaN }),
    });
  }
  return estimates;
}

/** Of the recipe's regions, whatever their roles, or of the data's own areas. */
export function computeRegionMeans(
  query: QueryContext,
  layer: 'regions' | 'areas',
): Promise<RegionEstimates> {
  return withFit(query, async (analysis) => {
    await checkJoint(analysis);
    const { georeferenced, recipe, state } = analysis;
    const step = getShownStep(analysis);
    const requested = layer === 'regions' ? recipe.regions : null;
    const areas =
      requested?.map((region) => ({
        name: region.name,
        polygons: projectRegionToFrame(region, georeferenced.frame),
      })) ?? listRowAreas(georeferenced);
    if (areas.length > MAX_AREAS)
      throw new InputError(
        `Up to ${formatCount(MAX_AREAS, 'region')} can be averaged, and there are ${formatNumber(areas.length)}. Merge some.`,
      );
    const estimates = await memoise(state as object, ['regions', requested, step], () =>
      estimateRegions(query, analysis, areas),
    );
    const partialCount = estimates.filter(({ covered }) => covered < 0.99).length;
    const notice = createInfoNotice(
      `The surface does not cover the whole of ${formatCount(partialCount, 'region')}. Only the part that it covers is counted.`,
    );
    const notices = [...listOmissionNotices(analysis), ...(partialCount > 0 ? [notice] : [])];
    return { areaUnit: getAreaUnit(georeferenced).areaUnit, estimates, step, notices };
  });
}
