// Finds the country that a search query names, and tests points against its Natural Earth outline.
import { feature } from 'topojson-client';
import type { Bounds } from './bounds';
import { wrapLongitudeNear, unwrapPolygon } from './globe';
import { measureDistanceToSegment } from './mesh/plane';
import { computePolygonBounds, isInPolygon, type Polygon, type Position } from './polygon';

export interface Country {
  /** ISO 3166-1 alpha-2 code; undefined for a territory that has none. */
  code?: string;
  /** Normalised by `normaliseText`. */
  englishNames: string[];
  translatedNames: string[];
  parts: { polygon: Polygon; bounds: Bounds }[];
}

export interface CountryQuery {
  countries: Country[];
  /** The query's words that are not part of the country's name. */
  otherWords: string[];
}

type CountryFeatures = GeoJSON.FeatureCollection<GeoJSON.Polygon | GeoJSON.MultiPolygon, { name: string }>;

/** Names are matched in these languages, and in each country's own. */
const LANGUAGES = 'ar cs da de es fi fr it ja ko nl pl pt ru sv tr zh'.split(' ');

/** Common English names that neither CLDR nor Natural Earth has. */
const ALIASES: Record<string, string[]> = {
  AE: ['UAE'],
  CD: ['DRC', 'DR Congo', 'Democratic Republic of the Congo'],
  CI: ['Ivory Coast'],
  CZ: ['Czech Republic'],
  GB: ['Britain', 'Great Britain', 'England', 'Scotland', 'Wales', 'Northern Ireland'],
  KR: ['Korea'],
  MM: ['Burma'],
  NL: ['Holland'],
  SZ: ['Swaziland'],
  TL: ['East Timor'],
  US: ['USA', 'America'],
  VN: ['Viet Nam'],
};

const MIN_PREFIX_LENGTH = 4;
/** The outlines are generalised, and coastal data can be centred offshore. */
const BORDER_TOLERANCE_DEGREES = 0.25;

/** Lower case, without accents, with single spaces between the words. */
export function normaliseText(text: string): string {
  const unaccented = text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
  return unaccented.replace(/[^\p{L}\p{N}]+/gu, ' ').trim();
}

async function readCountries(): Promise<Country[]> {
  const topology = JSON.parse((await import('world-atlas/countries-50m.json?raw')).default);
  const createNames = (language: string, style?: 'short'): Intl.DisplayNames =>
    new Intl.DisplayNames(language, { type: 'region', style });
  const english = [createNames('en'), createNames('en', 'short')];
  const translations = LANGUAGES.map((language) => createNames(language));
  const { features } = feature(topology, topology.objects.countries) as unknown as CountryFeatures;
  return features.map(({ id, properties, geometry }) => {
    const polygons = (
      geometry.type === 'Polygon' ? [geometry.coordinates] : geometry.coordinates
    ) as Polygon[];
    // Intl.Locale canonicalises the numeric ISO code to alpha-2.
    const locale = id === undefined ? undefined : new Intl.Locale(`und-${id}`).maximize();
    const code = locale?.region;
    const getNames = (sources: Intl.DisplayNames[]): string[] =>
      code ? sources.map((names) => names.of(code)!) : [];
    return {
      code,
      englishNames: [properties.name, ...getNames(english), ...(ALIASES[code ?? ''] ?? [])].map(
        normaliseText,
      ),
      translatedNames: getNames([...translations, createNames(locale?.language ?? 'en')]).map(normaliseText),
      parts: polygons
        .map((polygon) => unwrapPolygon(polygon))
        .map((polygon) => ({ polygon, bounds: computePolygonBounds([polygon]) })),
    };
  });
}

let cachedCountries: Promise<Country[]> | undefined;

/**
 * Matches the longest run of words that is a country's name. Failing that, the whole query may be an alpha-2 code or
 * the start of an English name.
 */
export async function parseCountryQuery(query: string): Promise<CountryQuery | undefined> {
  const allCountries = await (cachedCountries ??= readCountries());
  const text = normaliseText(query.replace(/(?<=\b\p{L})\./gu, '')).replace(/^the /, '');
  const words = text.split(' ');
  for (let length = words.length; length > 0; length--) {
    for (let start = 0; start + length <= words.length; start++) {
      const name = words.slice(start, start + length).join(' ');
      const countries = allCountries.filter(
        ({ englishNames, translatedNames }) => englishNames.includes(name) || translatedNames.includes(name),
      );
      if (countries.length > 0) return { countries, otherWords: words.toSpliced(start, length) };
    }
  }
  const countries = allCountries.filter(
    ({ code, englishNames }) =>
      code?.toLowerCase() === text ||
      (text.length >= MIN_PREFIX_LENGTH && englishNames.some((name) => name.startsWith(text))),
  );
  return countries.length > 0 ? { countries, otherWords: [] } : undefined;
}

/** "near" is outside the outline, but within BORDER_TOLERANCE_DEGREES of it. */
export function locateInCountries(
  countries: Country[],
  [longitude, latitude]: Position,
): 'inside' | 'near' | 'outside' {
  let isNear = false;
  for (const { polygon, bounds } of countries.flatMap(({ parts }) => parts)) {
    const [west, south, east, north] = bounds;
    const x = wrapLongitudeNear(longitude, (west + east) / 2);
    if (Math.max(west - x, x - east, south - latitude, latitude - north) > BORDER_TOLERANCE_DEGREES) continue;
    if (isInPolygon(polygon, x, latitude)) return 'inside';
    const [ring] = polygon;
    isNear ||= ring.some(
      (vertex, i) =>
        i > 0 && measureDistanceToSegment([x, latitude], ring[i - 1], vertex) < BORDER_TOLERANCE_DEGREES,
    );
  }
  return isNear ? 'near' : 'outside';
}
