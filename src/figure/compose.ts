// Lays a figure out: the title, a lettered grid of maps and charts, the caption and the credits.
import { PAGE_LENGTHS, type Layout } from '../analysis/recipe/layout';
import { InputError } from '../base/errors';
import { formatNumber } from '../base/format';
import { createInfoNotice, type Notice } from '../base/notice';
import { getDots } from '../map/rows';
import { toNamedLayer, isEmpty, EMPTY_BLOCK, stackVertically } from './blocks';
import { createChartPanels } from './chart-panels';
import { computeShownBounds } from './extent';
import { LABEL_GUTTER } from './graticule';
import { createMapGridBlock } from './map-grid';
import { createMapMarks } from './map-panel';
import {
  createNamedGroup,
  PAGE_COLOUR,
  createRectangle,
  translateMarks,
  MUTED_COLOUR,
  type Block,
  type Figure,
  type Mark,
} from './marks';
import { GAP, MARGIN, choosePageGrid, PARTS_GAP } from './page';
import { createPanels, type Panel, type FigureSource } from './panels';
import { getProjector } from './projection';
import { MAX_VECTOR_DOTS } from './rows';
import { isShown, createDecorations, type FigureAssets } from './shared-layers';
import { FONTS, createParagraph } from './text';
import { Viewport } from './viewport';
import { formatCredits, formatDateSuffix, getDefaultCaption, getDefaultTitle } from './default-text';

export interface Composition {
  figure: Figure;
  /** The stem of the figure's file name. */
  name: string;
  /** The title and caption that are used if the user has written none. */
  defaults: { title: string; caption: string };
  notices: Notice[];
}

/** The resolution of images within SVG and PDF: 300 dpi, which journals require of continuous tones. */
export const VECTOR_DOTS_PER_MILLIMETRE = 300 / 25.4;
const MIN_MAP_SIZE = 12;
const MAX_ITERATIONS = 8;

/**
 * A decoration that fits in no corner makes the page taller, so the maps' height for a fixed page is found by
 * iteration.
 */
async function findMapHeight(
  pageHeight: number,
  rows: number,
  guess: number,
  measurePage: (height: number) => Promise<number>,
): Promise<number> {
  let height = Math.max(guess, MIN_MAP_SIZE);
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const spare = pageHeight - (await measurePage(height));
    if (spare >= 0 && (spare < 0.01 || iteration > 1)) break;
    height += (spare - 1e-6) / rows;
  }
  return height;
}

function createNotes(layout: Layout, caption: string, credits: string, width: number): Block {
  const notes = [
    isShown(layout, 'caption')
      ? toNamedLayer('Caption', createParagraph(caption, FONTS.label, width))
      : EMPTY_BLOCK,
    isShown(layout, 'credits')
      ? toNamedLayer('Credits', createParagraph(credits, FONTS.small, width, MUTED_COLOUR))
      : EMPTY_BLOCK,
  ];
  return stackVertically(notes, 0.8);
}

export async function composeFigure(source: FigureSource, assets: FigureAssets): Promise<Composition> {
  const { style, layout } = source.recipe;
  const notices: Notice[] = [];
  const panels = await createPanels(source, notices);
  const scenes = panels.map(({ scene }) => scene);
  const projector = getProjector(scenes[0].geometry, layout.projection);
  const shown = computeShownBounds(scenes, projector, layout.window);
  const gutter = isShown(layout, 'graticule') ? LABEL_GUTTER : 0;
  const { width, columns, mapWidth, mapHeight } = choosePageGrid(layout, panels.length, shown, gutter);
  const inner = width - 2 * MARGIN - gutter;

  const defaults = { title: getDefaultTitle(source, panels), caption: getDefaultCaption(source, panels) };
  const date = formatDateSuffix(source, panels);
  const title = (style.title || defaults.title) + date;
  const heading = isShown(layout, 'title')
    ? createParagraph(title, FONTS.title, inner)
    : createParagraph(date.replace(/^, /, ''), FONTS.label, inner);
  const charts = await createChartPanels(source, panels.length, inner, notices);
  const isLettered = panels.length > 1 || !isEmpty(charts);
  const mapGrid = { panels, columns, width: inner, isLettered, hasLegends: isShown(layout, 'legend') };

  async function layOutPage(height: number, isTrial = false): Promise<Block> {
    if (Math.min(mapWidth, height) < MIN_MAP_SIZE)
      throw new InputError(
        'The page has no room left for the maps. Make it larger, or show fewer panels or parts.',
      );
    const viewport = new Viewport(projector, shown, mapWidth, height);
    const decorations = await createDecorations(scenes, viewport, layout, assets);
    if (!isTrial) notices.push(...decorations.notices);
    const credits = formatCredits(
      style.credit,
      projector.name && `Projection: ${projector.name}`,
      ...decorations.credits,
    );
    const createNotesAt = (availableWidth: number): Block =>
      createNotes(layout, layout.caption || defaults.caption, credits, availableWidth);
    const drawPanel = ({ scene }: Panel): Mark[] =>
      isTrial ? [] : createMapMarks(scene, viewport, decorations.basemap, assets.dotsPerMillimetre);
    const body = isEmpty(charts)
      ? createMapGridBlock(mapGrid, viewport, decorations, drawPanel, createNotesAt)
      : stackVertically(
          [
            createMapGridBlock(mapGrid, viewport, decorations, drawPanel, () => EMPTY_BLOCK),
            charts,
            createNotesAt(inner),
          ],
          GAP,
        );
    return stackVertically([toNamedLayer('Title', heading), body], PARTS_GAP);
  }

  const rows = Math.ceil(panels.length / columns);
  const measurePage = async (height: number): Promise<number> => (await layOutPage(height, true)).height;
  const page = await layOutPage(
    layout.height ? await findMapHeight(layout.height - 2 * MARGIN, rows, mapHeight, measurePage) : mapHeight,
  );
  const size = { width, height: layout.height ?? Math.ceil(page.height + 2 * MARGIN) };
  if (size.height > PAGE_LENGTHS.max)
    throw new InputError(
      `The page would be over ${formatNumber(PAGE_LENGTHS.max)} mm tall. Use more columns, fewer panels or less text.`,
    );
  if (scenes.some((scene) => (getDots(scene)?.rows.length ?? 0) > MAX_VECTOR_DOTS))
    notices.push(
      createInfoNotice(
        `Beyond ${formatNumber(MAX_VECTOR_DOTS)} points in view, SVG and PDF hold them as one picture.`,
      ),
    );
  const marks = [
    createNamedGroup('Paper', [createRectangle({ x: 0, y: 0, ...size }, { fill: PAGE_COLOUR })]),
    translateMarks(page.marks, MARGIN + gutter, MARGIN),
  ];
  const name = panels.length === 1 ? scenes[0].layer.field.name : 'figure';
  return { figure: { title, ...size, marks }, name, defaults, notices };
}
