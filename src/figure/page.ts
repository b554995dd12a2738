// The size of the page, and the grid of maps on it.
import { COLUMN_WIDTHS, type Layout } from '../analysis/recipe/layout';
import type { Bounds } from '../geo/bounds';
import { clamp } from '../numeric/statistics';

export const MARGIN = 2;
/** Between panels, and between the parts of the page that stand one under another. */
export const [GAP, PARTS_GAP] = [3, 1.6];
/** Limits on a map's height divided by its width. Data of another shape get a margin. */
const ASPECT = { min: 0.4, max: 1.15, wide: 0.55 };
/** The height of a journal's page less a caption, as a multiple of the width of two columns. */
const MAX_PAGE_ASPECT = 1.15;
const TARGET_ASPECT = 0.65;
/** A panel's heading and legend take about this much. */
const PANEL_EXTRA = 14;
const MAX_COLUMNS = 6;

export interface PageGrid {
  width: number;
  columns: number;
  mapWidth: number;
  /** Unless the page's height is set. */
  mapHeight: number;
}

/** `gutter` is the width of the labels to the left of the maps. */
export function choosePageGrid(layout: Layout, mapCount: number, shown: Bounds, gutter: number): PageGrid {
  const aspect = clamp((shown[3] - shown[1]) / (shown[2] - shown[0]), ASPECT.min, ASPECT.max);
  const isSmall = mapCount === 1 && layout.charts.length <= 2 && aspect > ASPECT.wide;
  const width = layout.width ?? (isSmall ? COLUMN_WIDTHS.one : COLUMN_WIDTHS.two);
  const createGrid = (columns: number): PageGrid => {
    const mapWidth = (width - 2 * MARGIN - gutter - (columns - 1) * GAP) / columns;
    return { width, columns, mapWidth, mapHeight: aspect * mapWidth };
  };
  if (layout.columns) return createGrid(Math.min(layout.columns, mapCount));

  const getCost = ({ columns, mapWidth, mapHeight }: PageGrid): number => {
    const rows = Math.ceil(mapCount / columns);
    const height = rows * (mapHeight + PANEL_EXTRA);
    const targetHeight = layout.height ? 0.85 * layout.height : TARGET_ASPECT * COLUMN_WIDTHS.two;
    const isCramped =
      mapWidth < 35 || (!layout.height && height > MAX_PAGE_ASPECT * Math.max(width, COLUMN_WIDTHS.two));
    return Math.abs(Math.log(height / targetHeight)) + 0.25 * (rows * columns - mapCount) + Number(isCramped);
  };
  const grids = Array.from({ length: Math.min(mapCount, MAX_COLUMNS) }, (_, i) => createGrid(i + 1));
  return grids.reduce((best, grid) => (getCost(grid) < getCost(best) ? grid : best));
}
