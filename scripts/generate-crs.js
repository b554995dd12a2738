// Cuts the EPSG index down to the horizontal systems that proj4 can use, for the offline picker.
import { createRequire } from 'node:module';
import proj4 from 'proj4';
import { writeGenerated } from './write-generated.js';

const KINDS = new Set(['CRS-PROJCRS', 'CRS-GEOGCRS', 'CRS-GEOG3DCRS', 'CRS-COMPOUNDCRS']);

/** proj4 has only spherical forms of these, which land kilometres from PROJ's. */
const UNFAITHFUL = /\+proj=(eqc|mill|ortho) /;
/** Old Austrian cadastral grids, whose axes the index gets wrong. */
const MISDEFINED = new Set(['8044', '8045']);
const INDEX_SHIFT = / \+(towgs84=\S+|nadgrids=("[^"]*"|[^@\s]\S*))/g;
const UNUSED = / \+(no_defs|type=crs|wktext|vunits=\S+|geoid\w+=\S+|vto_meter=\S+)/g;
const MODERN_DATUM = /datum=(WGS84|NAD83)|@null|ellps=(GRS80|WGS84)/;

const require = createRequire(import.meta.url);

/** Helmert shifts to WGS 84 by code, with their accuracy in metres. datum-shifts.py says why they are kept here. */
const SHIFTS = new Map(
  require('./datum-shifts.json').flatMap(([shift, accuracy, codes]) =>
    codes.map((code) => [code, { shift, accuracy }]),
  ),
);

/** The definition with a sound datum shift, and that shift's accuracy: 0 if none is needed, null if none is known. */
function addDatumShift({ code, proj4: original }) {
  const bare = original.replace(UNUSED, '').replace(INDEX_SHIFT, '').replace('datum=NAD27', 'ellps=clrk66');
  const { shift, accuracy } = SHIFTS.get(Number(code)) ?? {};
  if (shift && /[1-9]/.test(shift)) return [`${bare} +towgs84=${shift}`, accuracy];
  const isModern = MODERN_DATUM.test(bare) && !/towgs84=\S*[1-9]/.test(original);
  return [bare, shift || isModern ? 0 : null];
}

function getCentre([north, west, south, east]) {
  const longitude = (west + east + (east < west ? 360 : 0)) / 2;
  return [longitude > 180 ? longitude - 360 : longitude, (north + south) / 2];
}

/** Whether proj4 knows the projection, and can take a place to it and back. */
function isUsable(definition, bbox) {
  try {
    const converter = proj4('WGS84', definition);
    const centre = getCentre(bbox);
    const back = converter.inverse(converter.forward(centre, true), true);
    return Math.abs(((back[0] - centre[0] + 540) % 360) - 180) + Math.abs(back[1] - centre[1]) < 1e-5;
  } catch {
    return false;
  }
}

export function generateCrsIndex() {
  const entries = [];
  for (const entry of Object.values(require('epsg-index/all.json'))) {
    if (!KINDS.has(entry.kind) || !entry.proj4 || !entry.bbox || UNFAITHFUL.test(entry.proj4)) continue;
    // proj4 would read the angles of these few systems as degrees.
    if (entry.proj4.includes('longlat') && /grad|radian/.test(entry.unit ?? '')) continue;
    const [definition, accuracy] = addDatumShift(entry);
    if (MISDEFINED.has(entry.code) || !isUsable(definition, entry.bbox)) continue;
    const [north, west, south, east] = entry.bbox;
    entries.push([
      Number(entry.code),
      entry.name,
      definition,
      [west, south, east, north],
      entry.area ?? '',
      accuracy,
    ]);
  }
  const names = Object.entries(require('./esri-names.json')).map(
    ([table, codes]) => `export const ${table}: Record<string, number> = ${JSON.stringify(codes)};\n`,
  );
  writeGenerated('src/geo/generated/esri-names.ts', names.join(''));
  const text = JSON.stringify(JSON.stringify(entries));
  writeGenerated('src/geo/generated/epsg.ts', `export const entries: string = ${text};\n`);
}
