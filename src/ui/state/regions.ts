// Actions that change the regions. Each is validated first, and a rejected one changes nothing.
import { difference, union } from 'polyclip-ts';
import { InputError, isError } from '../../base/errors';
import { quote } from '../../base/format';
import { createMapToWorldTransform } from '../../geo/plane-view';
import {
  computePolygonArea,
  transformPolygons,
  type Polygon,
  type Position,
  type Ring,
} from '../../geo/polygon';
import { checkRegion, type Region, type RegionRole } from '../../geo/region';
import type { ShapeTool } from '../../map/drawing';
import { getProject, editQuestions, editRecipe, getState, setTool, showAlert } from './store';

function getRegions(): Region[] {
  return getProject().recipe.regions;
}

function toWorldCoordinates(polygons: Polygon[]): Polygon[] {
  return transformPolygons(polygons, createMapToWorldTransform(getState().data!.geometry!.plane));
}

/** Runs `change`, and shows any input error that it throws. Returns whether it succeeded. */
function tryChange(change: () => void): boolean {
  try {
    change();
    return true;
  } catch (error) {
    if (!isError(error, InputError)) throw error;
    showAlert(error.message);
    return false;
  }
}

function getUnusedRegionName(): string {
  let number = 1;
  while (getRegions().some(({ name }) => name === `Region ${number}`)) number++;
  return `Region ${number}`;
}

function createDrawnRegion(name: string, ring: Ring, shape: ShapeTool): Region {
  let polygons = toWorldCoordinates([[ring]]);
  if (shape === 'freehand' && ring.length >= 4) {
    // A freehand loop nearly always overshoots its start. That small extra loop is dropped; a figure of eight is not.
    const loops = union(polygons).sort((a, b) => computePolygonArea([b]) - computePolygonArea([a]));
    if (loops.length > 0 && computePolygonArea(loops.slice(0, 1)) > 0.95 * computePolygonArea(loops))
      polygons = loops.slice(0, 1);
  }
  const region: Region = { name, role: 'fit', planar: getState().data!.geometry!.plane !== null, polygons };
  checkRegion(region);
  return region;
}

export function changeRegion(index: number, change: Partial<Region>, gesture?: string): void {
  editRecipe({ regions: getRegions().with(index, { ...getRegions()[index], ...change }) }, gesture);
}

export function setAllRegionRoles(role: RegionRole): void {
  editRecipe({ regions: getRegions().map((region) => ({ ...region, role })) });
}

export function deleteRegion(index: number): void {
  setTool(null);
  editRecipe({ regions: getRegions().toSpliced(index, 1) });
}

export function addRegion(ring: Ring, shape: ShapeTool, role: RegionRole = 'fit'): void {
  tryChange(() =>
    editRecipe({
      regions: [...getRegions(), { ...createDrawnRegion(getUnusedRegionName(), ring, shape), role }],
    }),
  );
}

export function setProfileLine(line: Position[]): void {
  editQuestions({ line: toWorldCoordinates([[line]])[0][0] });
}

export function cutHole(index: number, ring: Ring, shape: ShapeTool): void {
  tryChange(() => {
    const region = getRegions()[index];
    const polygons = difference(region.polygons, createDrawnRegion('the hole', ring, shape).polygons);
    if (computePolygonArea(polygons) > (1 - 1e-9) * computePolygonArea(region.polygons)) {
      throw new InputError(`That hole lies outside ${quote(region.name)}. Draw it within the region.`);
    }
    if (polygons.length === 0)
      throw new InputError(`That hole would leave ${quote(region.name)} empty. Draw a smaller one.`);
    changeRegion(index, { polygons });
  });
}

/** Returns whether the new shape was accepted. */
export function reshapeRegion(index: number, mapPolygons: Polygon[]): boolean {
  return tryChange(() => {
    const polygons = toWorldCoordinates(mapPolygons);
    checkRegion({ ...getRegions()[index], polygons });
    changeRegion(index, { polygons });
  });
}
