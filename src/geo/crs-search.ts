import { getBoundsCentre, couldBeDegrees, type Bounds } from './bounds';
import { locateInCountries, normaliseText, parseCountryQuery, type Country } from './countries';
import { loadCrsIndex, isInArea, createToWorldTransform, WGS84, type Crs } from './crs';

export interface CrsMatch {
  id: string;
  name: string;
  areaName: string;
  /** Longitude and latitude of the data's centre under this system; null if it is undefined. */
  centre: [number, number] | null;
  /** Whether the data's centre lies in the system's area of use. */
  isPlausible: boolean;
}

const MAX_MATCHES = 40;
/** Each candidate costs a projection, so a broad query evaluates at most this many. */
const MAX_CANDIDATES = 3000;
const PLAUSIBLE_MARGIN_DEGREES = 1;
const WEB_MERCATOR = 'EPSG:3857';

/** Current world-wide and national systems, which a search should list before their historical namesakes. */
const COMMON =
  /^(WGS 84|ETRS89|NAD83|GDA94|GDA2020|SIRGAS 2000|NZGD2000|OSGB36|Amersfoort|RGF93 v1|CH1903\+|JGD2011) \//;

/** EPSG codes of the national grids that data are usually published in. They outrank every COMMON system. */
const NATIONAL_GRIDS = new Set(
  [
    2039, 2056, 2100, 2154, 2157, 2169, 2180, 2193, 2326, 3006, 3059, 3067, 3301, 3346, 3414, 3763, 3765,
    3794, 3826, 3844, 5179, 5514, 21781, 23700, 27700, 28992, 29903, 31287, 31370,
  ].map((code) => `EPSG:${code}`),
);

/** Lower case without accents, each word after a space, so that a search can match the starts of words. */
function toSearchText(text: string): string {
  return ` ${normaliseText(text)}`;
}

/** Returns the name as written, and also with its words run together: "wgs84", "utm33n". */
function getNameSearchText({ id, name }: Crs): string {
  const text = toSearchText(`${id} ${name}`);
  return text + text.replace(' zone ', ' ').replace(/([a-z]) (\d)/g, '$1$2');
}

const searchTexts = new WeakMap<Crs, { name: string; all: string }>();

function getSearchTexts(crs: Crs): { name: string; all: string } {
  let texts = searchTexts.get(crs);
  if (!texts) {
    const name = getNameSearchText(crs);
    searchTexts.set(crs, (texts = { name, all: name + toSearchText(crs.areaName) }));
  }
  return texts;
}

function describeMatch(crs: Crs, bounds: Bounds): CrsMatch {
  const position = createToWorldTransform(crs)(...getBoundsCentre(bounds));
  const exists = Math.abs(position[1]) <= 90 && (crs.kind !== 'geographic' || couldBeDegrees(bounds));
  const isPlausible = exists && isInArea(crs, position, PLAUSIBLE_MARGIN_DEGREES);
  return {
    id: crs.id,
    name: crs.name,
    areaName: crs.areaName,
    centre: exists ? position : null,
    isPlausible,
  };
}

/** Whether the system's area of use overlaps the bounding box of any part of the countries. */
function overlapsCountries(crs: Crs, countries: Country[]): boolean {
  const [, areaSouth, , areaNorth] = crs.area;
  return countries.some(({ parts }) =>
    parts.some(({ bounds: [west, south, east, north] }) => {
      if (south > areaNorth || north < areaSouth) return false;
      return isInArea(crs, [(west + east) / 2, areaSouth], (east - west) / 2);
    }),
  );
}

function hasWords(text: string, words: string[]): boolean {
  return words.every((word) => text.includes(` ${word}`));
}

function isGlobal({ area: [west, , east] }: Crs): boolean {
  return east - west >= 360;
}

/** Prior preference among systems that match a query equally well. */
function scorePopularity(crs: Crs): number {
  if (crs.id === WGS84.id || crs.id === WEB_MERCATOR || NATIONAL_GRIDS.has(crs.id)) return 3;
  // Compound systems and variants with another axis order repeat a plain system.
  if (/ \+ |\((z?[EN]-z?[EN])\)/.test(crs.name)) return 0;
  return COMMON.test(crs.name) ? 2 : 1;
}

/** Lexicographic order of two lists of criteria, the higher first. */
function compareRanks(a: number[], b: number[]): number {
  const index = a.findIndex((value, i) => value !== b[i]);
  return index < 0 ? 0 : b[index] - a[index];
}

/**
 * Systems whose code, name or area of use contains every word of `query`, and those used in a country that it names.
 * An exact code ranks first, then the systems that put the centre of `bounds` in that country, then those that put it
 * in their own area of use.
 */
export async function searchCrs(query: string, bounds: Bounds): Promise<CrsMatch[]> {
  const words = normaliseText(query).split(' ').filter(Boolean);
  if (words.length === 0) return couldBeDegrees(bounds) ? [describeMatch(WGS84, bounds)] : [];
  const { countries = [], otherWords = [] } = (await parseCountryQuery(query)) ?? {};
  const countryNames = countries.flatMap(({ englishNames }) => englishNames);
  // "UK" must not match "Ukiah".
  const isTextMatch = (crs: Crs): boolean =>
    hasWords(`${getSearchTexts(crs).all} `, countries.length > 0 ? words.map((word) => `${word} `) : words);
  const isCountryMatch = (crs: Crs): boolean =>
    hasWords(getSearchTexts(crs).all, otherWords) && overlapsCountries(crs, countries);
  const isExact = (crs: Crs): boolean => words.includes(crs.id.slice('EPSG:'.length));
  const rankByText = (crs: Crs): number[] => [
    Number(
      isTextMatch(crs) || countryNames.some((name) => `${getSearchTexts(crs).all} `.includes(` ${name} `)),
    ),
    scorePopularity(crs),
    Number(hasWords(getSearchTexts(crs).name, words)),
  ];

  function rankByLocation(crs: Crs, { centre: position, isPlausible }: CrsMatch): number[] {
    const location = isPlausible && isCountryMatch(crs) ? locateInCountries(countries, position!) : 'outside';
    const isInCountry = location !== 'outside';
    return [
      Number(isExact(crs)),
      Number(isInCountry),
      // A system of a neighbouring country, or a global one, is plausible for almost any coordinates.
      Number(isPlausible && (isInCountry || isTextMatch(crs))),
      Number(isInCountry && isInArea(crs, position!, 0)),
      Number(isInCountry && (!isGlobal(crs) || crs.id === WGS84.id)),
      Number(isInCountry && scorePopularity(crs) > 1),
      Number(location === 'inside'),
    ];
  }

  return (await loadCrsIndex())
    .filter((crs) => isTextMatch(crs) || isCountryMatch(crs))
    .map((crs) => ({ crs, textRank: rankByText(crs) }))
    .sort((a, b) => Number(isExact(b.crs)) - Number(isExact(a.crs)) || compareRanks(a.textRank, b.textRank))
    .slice(0, MAX_CANDIDATES)
    .map(({ crs, textRank }) => {
      const match = describeMatch(crs, bounds);
      return { match, rank: [...rankByLocation(crs, match), ...textRank] };
    })
    .sort((a, b) => compareRanks(a.rank, b.rank))
    .slice(0, MAX_MATCHES)
    .map(({ match }) => match);
}
