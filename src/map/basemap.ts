// The MapLibre style: bundled Natural Earth, an optional street map, and the outlines of areas and regions.
import type { FeatureCollection } from 'geojson';
import type { ExpressionSpecification, LayerSpecification, StyleSpecification } from 'maplibre-gl';
import { createWorldToMapTransform, type PlaneView } from '../geo/plane-view';
import { transformPolygons, type Polygon } from '../geo/polygon';
import type { Region, RegionRole } from '../geo/region';
import { EARTH_SOURCE } from './earth-tiles';
import naturalEarthUrl from './generated/natural-earth.json?url';

export interface BasemapSettings {
  theme: 'light' | 'dark';
  /** "none" is for a bare plane. Only "streets" makes requests to another host. */
  basemap: 'none' | 'natural-earth' | 'streets';
}

export const NATURAL_EARTH_URL = new URL(naturalEarthUrl, document.baseURI).href;
/** The lowest of the layers that lie over the data. */
export const BORDER_LAYER = 'area-borders';
export const REGION_LAYER = 'region-outline';
export const REGION_COLOURS: Record<RegionRole, string> = {
  fit: '#0b6fd6',
  exclude: '#d1342f',
  bound: '#3c444c',
  ask: '#b0219b',
  cluster: '#1d8a4a',
};

export const STREET_TILES = 'https://tile.openstreetmap.org/{z}/{x}/{y}.png';

const PALETTES = {
  light: { water: '#dce7ee', land: '#f5f4f0', border: '#b4b2ab', province: '#d3d1ca' },
  dark: { water: '#11171d', land: '#20252b', border: '#565e67', province: '#383f47' },
};

/** Natural Earth is accurate to a few kilometres, so it fades out at zoom levels where that error would show. */
const HIGH_ZOOM_FADE: ExpressionSpecification = ['interpolate', ['linear'], ['zoom'], 7.5, 1, 9, 0];

const IS_BOUND: ExpressionSpecification = ['==', ['get', 'role'], 'bound'];

function selectEarthFeatures(kind: string): {
  id: string;
  source: string;
  'source-layer': string;
  filter: ExpressionSpecification;
  maxzoom: number;
} {
  return {
    id: kind,
    source: 'earth',
    'source-layer': 'earth',
    filter: ['==', ['get', 'kind'], kind],
    maxzoom: 9,
  };
}

function createEarthLayers(theme: BasemapSettings['theme']): LayerSpecification[] {
  const { water, land, border, province } = PALETTES[theme];
  return [
    {
      id: 'sea',
      type: 'background',
      maxzoom: 9,
      paint: { 'background-color': water, 'background-opacity': HIGH_ZOOM_FADE },
    },
    { ...selectEarthFeatures('land'), type: 'fill', paint: { 'fill-color': land } },
    {
      ...selectEarthFeatures('lake'),
      type: 'fill',
      paint: { 'fill-color': water, 'fill-opacity': HIGH_ZOOM_FADE },
    },
    {
      ...selectEarthFeatures('province'),
      type: 'line',
      minzoom: 2,
      paint: { 'line-color': province, 'line-opacity': HIGH_ZOOM_FADE },
    },
    {
      ...selectEarthFeatures('border'),
      type: 'line',
      paint: { 'line-color': border, 'line-opacity': HIGH_ZOOM_FADE },
    },
  ];
}

/** The layers under the data. */
export function createBasemapLayers({ theme, basemap }: BasemapSettings): LayerSpecification[] {
  const background: LayerSpecification = {
    id: 'ground',
    type: 'background',
    paint: { 'background-color': PALETTES[theme].land },
  };
  if (basemap === 'streets')
    return [
      background,
      { id: 'streets', type: 'raster', source: 'streets', paint: { 'raster-saturation': -0.6 } },
    ];
  return basemap === 'none' ? [background] : [background, ...createEarthLayers(theme)];
}

export function createRegionFeatures(regions: Region[], plane: PlaneView | null): FeatureCollection {
  const features = regions
    .filter((region) => region.planar === (plane !== null))
    .map(({ role, polygons }) => ({
      type: 'Feature' as const,
      properties: { role, colour: REGION_COLOURS[role] },
      geometry: {
        type: 'MultiPolygon' as const,
        coordinates: transformPolygons(polygons, createWorldToMapTransform(plane)),
      },
    }));
  return { type: 'FeatureCollection', features };
}

export function createAreaFeatures(areas: (Polygon[] | null)[] | null): FeatureCollection {
  const features = [...new Set(areas)].flatMap((area) =>
    area
      ? [
          {
            type: 'Feature' as const,
            properties: {},
            geometry: { type: 'MultiLineString' as const, coordinates: area.flat() },
          },
        ]
      : [],
  );
  return { type: 'FeatureCollection', features };
}

export function isDarkBasemap({ theme, basemap }: BasemapSettings): boolean {
  return theme === 'dark' && basemap !== 'streets';
}

/** A bounding region has no white casing, so it needs a lighter colour on a dark basemap. */
export function getRegionColour(settings: BasemapSettings): ExpressionSpecification {
  return ['case', IS_BOUND, isDarkBasemap(settings) ? '#aab4bc' : REGION_COLOURS.bound, ['get', 'colour']];
}

export function createMapStyle(settings: BasemapSettings): StyleSpecification {
  return {
    version: 8,
    transition: { duration: 0 },
    sources: {
      earth: EARTH_SOURCE,
      streets: {
        type: 'raster',
        tiles: [STREET_TILES],
        tileSize: 256,
        maxzoom: 19,
      },
      areas: { type: 'geojson', data: createAreaFeatures(null) },
      regions: { type: 'geojson', data: createRegionFeatures([], null), tolerance: 0.1 },
    },
    layers: [
      ...createBasemapLayers(settings),
      {
        id: BORDER_LAYER,
        type: 'line',
        source: 'areas',
        paint: { 'line-color': '#282d32', 'line-width': 0.6, 'line-opacity': 0.3 },
      },
      {
        id: 'region-casing',
        type: 'line',
        source: 'regions',
        filter: ['!', IS_BOUND],
        paint: { 'line-color': '#fff', 'line-width': 3.5, 'line-opacity': 0.8 },
      },
      {
        id: REGION_LAYER,
        type: 'line',
        source: 'regions',
        layout: { 'line-join': 'round' },
        paint: { 'line-color': getRegionColour(settings), 'line-width': ['case', IS_BOUND, 0.8, 1.8] },
      },
    ],
  };
}
