// KML and GPX, which are both in longitude and latitude.
import { kml } from '@tmcw/togeojson';
import { DOMParser, type Document, type Element } from '@xmldom/xmldom';
import { InputError, getErrorMessage } from '../../base/errors';
import { quote } from '../../base/format';
import { LONGITUDE_LATITUDE } from '../../geo/crs-ids';
import { MAX_NESTING_DEPTH, createNestingError } from '../limits';
import type { RawTable } from '../raw-table';
import { chooseLayer, createDamagedFileError, type ReadJob } from '../read-options';
import { convertFeaturesToTable } from './shapes';

const GPX_LAYERS = { waypoints: 'wpt', 'track points': 'trkpt', 'route points': 'rtept' };
/** These elements control how Google Earth draws a placemark, and hold no data. */
const KML_STYLE_ELEMENTS = ['Style', 'StyleMap', 'styleUrl', 'visibility', 'GroundOverlay', 'NetworkLink'];

function checkNesting(name: string, text: string): void {
  let depth = 0;
  for (const [tag] of text.replace(/<!\[CDATA\[[^]*?(\]\]>|$)/g, '').matchAll(/<[^!?<>][^<>]*>/g)) {
    depth += tag[1] === '/' ? -1 : Number(!tag.endsWith('/>'));
    if (depth > MAX_NESTING_DEPTH) throw createNestingError(name);
  }
}

function parseXml(text: string, job: ReadJob): Document {
  checkNesting(job.name, text);
  // Google Earth uses prefixes such as gx: without declaring them.
  const xmlns = Object.fromEntries(
    Array.from(text.matchAll(/[<\s](\w+):\w+[\s=>/]/g), ([, prefix]) => [prefix, prefix]),
  );
  delete xmlns.xml;
  delete xmlns.xmlns;
  try {
    return new DOMParser({ xmlns, locator: false, onError: () => {} }).parseFromString(
      text.trimStart(),
      'text/xml',
    );
  } catch (error) {
    throw createDamagedFileError(job, quote(getErrorMessage(error).split('\n')[0]));
  }
}

function findElements(parent: Document | Element, name: string): Element[] {
  return Array.from(parent.getElementsByTagNameNS('*', name));
}

function unwrapValue(value: unknown): unknown {
  return typeof value === 'object' && value !== null && 'value' in value ? value.value : value;
}

function readKmlFeatures(tree: Document): unknown[] {
  // With a schema, togeojson would turn an empty number into 0.
  for (const name of ['Schema', ...KML_STYLE_ELEMENTS])
    for (const element of findElements(tree, name)) element.parentNode!.removeChild(element);
  return kml(tree).features.map(({ geometry, properties }) => ({
    geometry,
    properties: Object.fromEntries(
      Object.entries(properties ?? {}).map(([key, value]) => [key, unwrapValue(value)]),
    ),
  }));
}

/** Returns a feature for each point, with its recorded values. togeojson would return a track as one line. */
function readGpxFeatures(tree: Document, job: ReadJob): unknown[] {
  const layers = new Map(Object.entries(GPX_LAYERS).map(([layer, tag]) => [layer, findElements(tree, tag)]));
  const present = [...layers.keys()].filter((layer) => layers.get(layer)!.length > 0);
  return layers.get(chooseLayer(job, 'layer', present))!.map((point) => {
    const leaves = findElements(point, '*').filter((element) => findElements(element, '*').length === 0);
    return {
      geometry: { type: 'Point', coordinates: [point.getAttribute('lon'), point.getAttribute('lat')] },
      properties: Object.fromEntries(
        leaves
          .filter(({ localName }) => localName !== 'extensions')
          .map((leaf) => [leaf.localName, leaf.textContent]),
      ),
    };
  });
}

export function readXml(text: string, job: ReadJob): RawTable {
  const kind = /<(kml|gpx)[\s>]/.exec(text.slice(0, 10_000))?.[1];
  if (!kind)
    throw new InputError(
      `${quote(job.name)} is not a table: it is a web page or XML, but not KML or GPX. Save the data as CSV or GeoJSON.`,
    );
  if (!text.slice(-10_000).includes(`</${kind}>`))
    throw createDamagedFileError(job, `it does not end with </${kind}>`);
  const tree = parseXml(text, job);
  return {
    ...convertFeaturesToTable(kind === 'kml' ? readKmlFeatures(tree) : readGpxFeatures(tree, job), job),
    crs: LONGITUDE_LATITUDE,
  };
}
