// What every map of a figure has in common: the basemap, the graticule and the decorations.
import type { Layout, FigurePart } from '../analysis/recipe/layout';
import { createInfoNotice, type Notice } from '../base/notice';
import type { Bounds } from '../geo/bounds';
import { BASEMAP_CREDITS } from '../map/credits';
import type { Scene } from '../map/scene';
import { toNamedLayer } from './blocks';
import { CornerAllocator, type Corner } from './extent';
import { getLengthPerMillimetre, createLocator, createNorthArrow, createScaleBar } from './decorations';
import { createGraticule, type Graticule } from './graticule';
import { createCoastMarks, createEarthMarks, createStreetMarks, type Earth, type StreetMap } from './basemap';
import { createNamedGroup, type Block, type Mark } from './marks';
import type { Viewport } from './viewport';

export interface FigureAssets {
  earth: Earth;
  /** Only where the user has switched the street map on. */
  streets?(bounds: Bounds): Promise<StreetMap>;
  /** The resolution of surfaces and other images. */
  dotsPerMillimetre: number;
}

export interface BasemapMarks {
  under: Mark[];
  /** For a surface that has no borders of its own. */
  coasts: Mark[];
}

export interface MapDecorations {
  basemap: BasemapMarks;
  graticule?: Graticule;
  /** For each map, the decorations in its corners. */
  cornerMarks: Mark[][];
  /** The decorations that fit in no corner, and go under the maps. */
  displaced: Block[];
  credits: string[];
  notices: Notice[];
}

/** Natural Earth is accurate to a few kilometres, so a narrower map than this has no basemap. */
const MIN_BASEMAP_METRES = 120e3;

export function isShown({ hidden }: Layout, part: FigurePart): boolean {
  return !hidden.includes(part);
}

async function createBasemap(
  viewport: Viewport,
  { earth, streets, dotsPerMillimetre }: FigureAssets,
): Promise<[Mark[], string]> {
  if (viewport.projector.isPlanar) return [[], ''];
  if (streets)
    return [
      createStreetMarks(await streets(viewport.getVisibleBounds()), viewport, dotsPerMillimetre),
      BASEMAP_CREDITS.streets,
    ];
  if (getLengthPerMillimetre(viewport) * Math.max(viewport.width, viewport.height) < MIN_BASEMAP_METRES)
    return [[], ''];
  return [createEarthMarks(earth, viewport), BASEMAP_CREDITS['natural-earth']];
}

export async function createDecorations(
  scenes: Scene[],
  viewport: Viewport,
  layout: Layout,
  assets: FigureAssets,
): Promise<MapDecorations> {
  const [basemap, credit] = isShown(layout, 'basemap') ? await createBasemap(viewport, assets) : [[], ''];
  const hasCoasts = credit === BASEMAP_CREDITS['natural-earth'] && !scenes[0].geometry.areas;
  const graticule = isShown(layout, 'graticule') ? createGraticule(viewport) : undefined;
  const corners = scenes.map((scene) => new CornerAllocator(scene, viewport));
  const [displaced, notices]: [Block[], Notice[]] = [[], []];

  function addDecoration(
    part: FigurePart,
    name: string,
    createBlock: () => Block | undefined,
    preferredCorners: Corner[],
    reason: string,
  ): boolean {
    const block = isShown(layout, part) ? createBlock() : null;
    if (block === undefined && !viewport.projector.isPlanar)
      notices.push(createInfoNotice(`There is no ${name.toLowerCase()}, because ${reason}.`));
    if (block && !corners.some((allocator) => allocator.tryPlace(name, block, preferredCorners)))
      displaced.push(toNamedLayer(name, block));
    return Boolean(block);
  }

  const hasLocator = addDecoration(
    'locator',
    'Locator',
    () => createLocator(viewport, assets.earth),
    ['top left', 'top right', 'bottom right', 'bottom left'],
    'the map is wide enough to place itself',
  );
  addDecoration(
    'scale-bar',
    'Scale bar',
    () => createScaleBar(viewport, scenes[0].geometry.unit),
    ['bottom right', 'bottom left', 'top right', 'top left'],
    'no one scale holds over so wide a map',
  );
  addDecoration(
    'north-arrow',
    'North arrow',
    () => createNorthArrow(viewport),
    ['top right', 'top left', 'bottom left', 'bottom right'],
    'north is no one direction on this map',
  );
  const locatorCredit =
    hasLocator && credit !== BASEMAP_CREDITS['natural-earth'] ? 'Locator: Natural Earth' : '';
  return {
    basemap: {
      under: [
        createNamedGroup('Basemap', basemap),
        createNamedGroup('Graticule', graticule ? [graticule.lines] : []),
      ],
      coasts: hasCoasts ? createCoastMarks(assets.earth, viewport) : [],
    },
    graticule,
    cornerMarks: corners.map(({ marks }) => marks),
    displaced: displaced.toReversed(),
    credits: [credit, locatorCredit],
    notices,
  };
}
