// Fetches the assets of a figure: its font, Natural Earth, and street tiles if they are switched on.
import regularUrl from '@expo-google-fonts/arimo/400Regular/Arimo_400Regular.ttf?url';
import boldUrl from '@expo-google-fonts/arimo/700Bold/Arimo_700Bold.ttf?url';
import { FONT_NAME } from '../../figure/canvas';
import type { Earth, StreetMap } from '../../figure/basemap';
import type { FontFiles } from '../../figure/pdf';
import type { FigureAssets } from '../../figure/shared-layers';
import type { Bounds } from '../../geo/bounds';
import { toMercator } from '../../geo/globe';
import { NATURAL_EARTH_URL, STREET_TILES } from '../../map/basemap';
import { clamp } from '../../numeric/statistics';
import { controller } from '../state/controller';

export type PageAssets = Omit<FigureAssets, 'dotsPerMillimetre'> & { fonts: FontFiles };

const TILE_PIXELS = 256;
/** Limits the load on the tile server, and keeps the tiles' labels readable in print. */
const MAX_TILE_COLUMNS = 5;
const MAX_ZOOM = 19;

function createStreetMapCache(): { latest?: { key: string; map: StreetMap } } {
  return {};
}

async function fetchAsset(url: string): Promise<Response> {
  const response = await fetch(url).catch(() => undefined);
  if (!response?.ok)
    throw new Error(`${new URL(url, document.baseURI).host} could not be reached. Check the connection.`);
  return response;
}

async function loadFont(url: string, weight: string): Promise<ArrayBuffer> {
  const bytes = await (await fetchAsset(url)).arrayBuffer();
  document.fonts.add(await new FontFace(FONT_NAME, bytes, { weight }).load());
  return bytes;
}

async function loadBundledAssets(): Promise<PageAssets> {
  const [regular, bold, earth] = await Promise.all([
    loadFont(regularUrl, '400'),
    loadFont(boldUrl, '700'),
    fetchAsset(NATURAL_EARTH_URL).then((response) => response.json() as Promise<Earth>),
  ]);
  return { earth, fonts: { regular, bold } };
}

async function loadStreetMap([west, south, east, north]: Bounds): Promise<StreetMap> {
  const [bottom, top] = [south, north].map((latitude) => clamp(toMercator(latitude), -179.99, 179.99));
  const zoom = clamp(
    Math.floor(Math.log2((360 * MAX_TILE_COLUMNS) / Math.max(east - west, top - bottom))),
    0,
    MAX_ZOOM,
  );
  const [tileCount, degrees] = [2 ** zoom, 360 / 2 ** zoom];
  const [left, upper, right, lower] = [west + 180, 180 - top, east + 180, 180 - bottom].map((edge) =>
    Math.floor(edge / degrees),
  );
  const key = [zoom, left, upper, right, lower].join();
  const cache = controller.resources.get(createStreetMapCache);
  if (cache.latest?.key === key) return cache.latest.map;

  const [columns, rows] = [right - left + 1, lower - upper + 1];
  const context = new OffscreenCanvas(columns * TILE_PIXELS, rows * TILE_PIXELS).getContext('2d')!;
  context.filter = 'saturate(0.4)';
  const drawTile = async (column: number, row: number): Promise<void> => {
    const tile = { z: zoom, x: (left + column + 2 * tileCount) % tileCount, y: upper + row };
    const url = STREET_TILES.replace(/\{([zxy])\}/g, (_, axis: keyof typeof tile) => String(tile[axis]));
    context.drawImage(
      await createImageBitmap(await (await fetchAsset(url)).blob()),
      column * TILE_PIXELS,
      row * TILE_PIXELS,
    );
  };
  await Promise.all(
    Array.from({ length: columns * rows }, (_, i) => drawTile(i % columns, Math.floor(i / columns))),
  );
  const pixels = context.getImageData(0, 0, context.canvas.width, context.canvas.height);
  const map = {
    pixels,
    west: left * degrees - 180,
    north: 180 - upper * degrees,
    degreesPerPixel: degrees / TILE_PIXELS,
  };
  cache.latest = { key, map };
  return map;
}

export async function loadPageAssets(showsStreets: boolean): Promise<PageAssets> {
  return {
    ...(await controller.resources.get(loadBundledAssets)),
    streets: showsStreets ? loadStreetMap : undefined,
  };
}
