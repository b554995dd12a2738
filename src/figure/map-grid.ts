// A figure's maps in their grid, with their headings and legends, and what stands under them.
import { formatList } from '../base/format';
import { getLegendTitle } from '../map/legend-title';
import {
  toNamedLayer,
  flowBlocks,
  arrangeInGrid,
  chunkItems,
  isEmpty,
  EMPTY_BLOCK,
  stackHorizontally,
  stackVertically,
} from './blocks';
import { LABEL_GUTTER } from './graticule';
import { createLegend } from './legend';
import { createPanelHeading, getPanelLetter, equaliseHeights, createPanelLayer } from './panel-headings';
import { createNamedGroup, type Block, type Mark } from './marks';
import { GAP, PARTS_GAP } from './page';
import type { Panel } from './panels';
import { hasMissingRows } from './rows';
import type { MapDecorations } from './shared-layers';
import type { Viewport } from './viewport';
import { getPanelHeading } from './default-text';

export interface MapGrid {
  panels: Panel[];
  columns: number;
  /** Of all the columns. */
  width: number;
  isLettered: boolean;
  hasLegends: boolean;
}

const MIN_LEGEND_WIDTH = 38;

function listPanelsOnSameScale(panel: Panel, panels: Panel[]): Panel[] {
  return panels.filter(({ scaleKey }) => scaleKey === panel.scaleKey);
}

function hasOwnLegend(panel: Panel, { panels, hasLegends }: MapGrid): boolean {
  return hasLegends && panels.length > 1 && listPanelsOnSameScale(panel, panels).length === 1;
}

function createSharedLegends(mapGrid: MapGrid, width: number): Block {
  const { panels, hasLegends } = mapGrid;
  const groups = panels.flatMap((panel) => {
    const group = listPanelsOnSameScale(panel, panels);
    return hasLegends && !hasOwnLegend(panel, mapGrid) && group[0] === panel ? [group] : [];
  });
  const legends = groups.map((group) => {
    const layers = group.map(({ scene }) => scene.layer);
    const letters = group.map((panel) => getPanelLetter(panels.indexOf(panel)));
    const name =
      group.length === panels.length ? 'All maps' : `Panels ${formatList(letters, letters.length)}`;
    const isOneLayer = new Set(layers.map(getLegendTitle)).size === 1;
    return toNamedLayer(
      'Legend',
      createLegend(
        layers,
        width,
        isOneLayer ? undefined : name,
        group.some(({ scene }) => hasMissingRows(scene)),
      ),
    );
  });
  return flowBlocks(legends, width, 2 * GAP, 1.5);
}

/** The shared legends and the notes, and to their right the decorations that fit in no corner. */
function createFooter(
  mapGrid: MapGrid,
  { displaced }: MapDecorations,
  createNotes: (width: number) => Block,
): Block {
  const displacedRow = stackHorizontally(displaced, GAP);
  const availableWidth = mapGrid.width - (isEmpty(displacedRow) ? 0 : displacedRow.width + GAP);
  if (availableWidth < MIN_LEGEND_WIDTH)
    return stackVertically(
      [createSharedLegends(mapGrid, mapGrid.width), displacedRow, createNotes(mapGrid.width)],
      PARTS_GAP,
    );
  const legends = createSharedLegends(mapGrid, availableWidth);
  const placeBeside = (left: Block): Block =>
    stackHorizontally(
      [{ ...left, width: availableWidth, height: Math.max(left.height, displacedRow.height) }, displacedRow],
      GAP,
    );
  const notesBeside = placeBeside(stackVertically([legends, createNotes(availableWidth)], PARTS_GAP));
  const notesBelow = stackVertically([placeBeside(legends), createNotes(mapGrid.width)], PARTS_GAP);
  return notesBeside.height < notesBelow.height && availableWidth > mapGrid.width / 2
    ? notesBeside
    : notesBelow;
}

/** Only the maps on the grid's left and lower edges have labels. */
function addEdgeLabels(
  marks: Mark[],
  index: number,
  { panels, columns }: MapGrid,
  viewport: Viewport,
  decorations: MapDecorations,
): Block {
  const { left = [], bottom = [] } = decorations.graticule ?? {};
  const isLowest = (panel: number): boolean => panel + columns >= panels.length;
  const labels = [...(index % columns === 0 ? left : []), ...(isLowest(index) ? bottom : [])];
  const lastInRow = index - (index % columns) + columns - 1;
  const bottomMargin = decorations.graticule && isLowest(lastInRow) ? LABEL_GUTTER : 0.6;
  return {
    marks: [...marks, createNamedGroup('Graticule labels', labels), ...decorations.cornerMarks[index]],
    width: viewport.width,
    height: viewport.height + bottomMargin,
  };
}

/** `createNotes` lays out the caption and credits at a given width. */
export function createMapGridBlock(
  mapGrid: MapGrid,
  viewport: Viewport,
  decorations: MapDecorations,
  drawPanel: (panel: Panel) => Mark[],
  createNotes: (width: number) => Block,
): Block {
  const { panels, columns, isLettered } = mapGrid;
  const headings = panels.map((panel, i) =>
    createPanelHeading(i, getPanelHeading(panel, panels), viewport.width),
  );
  const alignedHeadings = chunkItems(headings, columns).flatMap(equaliseHeights);
  const cells = panels.map((panel, i) => {
    const map = addEdgeLabels(drawPanel(panel), i, mapGrid, viewport, decorations);
    const legend = hasOwnLegend(panel, mapGrid)
      ? toNamedLayer(
          'Legend',
          createLegend([panel.scene.layer], viewport.width, '', hasMissingRows(panel.scene)),
        )
      : EMPTY_BLOCK;
    return isLettered ? createPanelLayer(i, [alignedHeadings[i], map, legend]) : map;
  });
  return stackVertically(
    [arrangeInGrid(cells, columns, GAP), createFooter(mapGrid, decorations, createNotes)],
    PARTS_GAP,
  );
}
