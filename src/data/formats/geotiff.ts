import { fromArrayBuffer, type GeoTIFFImage, type TypedArray } from 'geotiff';
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import { checkCellCount } from '../limits';
import { getFileStem } from '../shapefile-parts';
import type { Band, Raster } from '../raster';
import { createDamagedFileError, type ReadJob } from '../read-options';

/** x = a·column + b·row + c and y = d·column + e·row + f, counted from the corner of the first cell. */
type Affine = [a: number, b: number, c: number, d: number, e: number, f: number];

const USER_DEFINED = 32767;
const PIXEL_IS_POINT = 2;

function readAffineTransform({ fileDirectory: tags }: GeoTIFFImage, job: ReadJob): Affine {
  const matrix = tags.getValue('ModelTransformation');
  if (matrix) return [matrix[0], matrix[1], matrix[3], matrix[4], matrix[5], matrix[7]];
  const [tie, scale] = [tags.getValue('ModelTiepoint'), tags.getValue('ModelPixelScale')];
  if (tie && scale)
    return [scale[0], 0, tie[3] - tie[0] * scale[0], 0, -scale[1], tie[4] + tie[1] * scale[1]];
  throw new InputError(`${quote(job.name)} is an image with no georeferencing. Export it as a GeoTIFF.`);
}

function computeCellCentres(image: GeoTIFFImage, job: ReadJob): Raster['centres'] {
  const [a, b, c, d, e, f] = readAffineTransform(image, job);
  const [width, height] = [image.getWidth(), image.getHeight()];
  const centreOffset = image.getGeoKeys()?.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0 : 0.5;
  const tabulate = (length: number, getValue: (index: number) => number): Float64Array =>
    new Float64Array(length).map((_, i) => getValue(i));
  if (b === 0 && d === 0) {
    const [x, y] = [
      tabulate(width, (i) => c + a * (i + centreOffset)),
      tabulate(height, (j) => f + e * (j + centreOffset)),
    ];
    return { x, y, cellSize: [Math.abs(a), Math.abs(e)] };
  }
  const applyAffineRow = (perColumn: number, perRow: number, origin: number): Float64Array =>
    tabulate(
      width * height,
      (cell) =>
        origin +
        perColumn * ((cell % width) + centreOffset) +
        perRow * (Math.floor(cell / width) + centreOffset),
    );
  return { x: applyAffineRow(a, b, c), y: applyAffineRow(d, e, f) };
}

async function readCrs(image: GeoTIFFImage): Promise<string | undefined> {
  const keys = image.getGeoKeys() ?? {};
  const isProjected = keys.GTModelTypeGeoKey === 1 || keys.ProjectedCSTypeGeoKey !== undefined;
  const code = isProjected ? keys.ProjectedCSTypeGeoKey : keys.GeographicTypeGeoKey;
  if (code > 0 && code < USER_DEFINED) return `EPSG:${code}`;
  const esri = /ESRI PE String = (.*\])/.exec(keys.PCSCitationGeoKey ?? keys.GTCitationGeoKey ?? '')?.[1];
  if (esri || (code === undefined && !keys.ProjCoordTransGeoKey)) return esri;
  const { proj4, conversionParameters } = (await import('geotiff-geokeys-to-proj4')).toProj4(keys);
  const unit = isProjected && conversionParameters.x !== 1 ? ` +to_meter=${conversionParameters.x}` : '';
  const base = keys.GeographicTypeGeoKey < USER_DEFINED ? ` +base=EPSG:${keys.GeographicTypeGeoKey}` : '';
  return proj4.replace(/\+(axis|units|to_meter)=\S+/g, '') + unit + base;
}

/** Nodata is written as text, often with fewer digits than it needs, so it is rounded as the band's values were. */
function createNodataPredicate(stored: TypedArray, text: string | undefined): (value: number) => boolean {
  const nodata = Number(text?.replace(/\0/g, '').trim() || NaN);
  if (!(stored instanceof Float32Array)) return (value) => value === nodata;
  const [rounded, isExtreme] = [Math.fround(nodata), Math.abs(nodata) >= 3.4e38];
  return (value) => value === rounded || (isExtreme && value * Math.sign(nodata) >= 3.4e38);
}

async function readBand(image: GeoTIFFImage, stored: TypedArray, index: number, job: ReadJob): Promise<Band> {
  const {
    DESCRIPTION: description,
    SCALE: scale = 1,
    OFFSET: offset = 0,
  } = (await image.getGDALMetadata(index)) ?? {};
  const isNodata = createNodataPredicate(stored, image.fileDirectory.getValue('GDAL_NODATA'));
  const isPacked = Number(scale) !== 1 || Number(offset) !== 0;
  const fitsFloat = !isPacked && (stored instanceof Float32Array || stored.BYTES_PER_ELEMENT <= 2);
  const values = new (fitsFloat ? Float32Array : Float64Array)(stored.length);
  for (let i = 0; i < values.length; i++)
    values[i] =
      isNodata(stored[i]) || !Number.isFinite(stored[i]) ? NaN : stored[i] * Number(scale) + Number(offset);
  const defaultName =
    image.getSamplesPerPixel() > 1 ? `${getFileStem(job.name)}_${index + 1}` : getFileStem(job.name);
  return { name: String(description || defaultName), values };
}

/** Rejects a truncated file, whose missing data the library would fill with zeros. */
async function checkNotTruncated(
  { fileDirectory: tags, isTiled }: GeoTIFFImage,
  length: number,
  job: ReadJob,
): Promise<void> {
  const starts = (await tags.loadValue(isTiled ? 'TileOffsets' : 'StripOffsets')) ?? [];
  const sizes = (await tags.loadValue(isTiled ? 'TileByteCounts' : 'StripByteCounts')) ?? [];
  if (Array.from(starts).some((start, i) => Number(start) + Number(sizes[i]) > length))
    throw createDamagedFileError(job, 'some of its cells are missing');
}

export async function readGeoTiff(bytes: Uint8Array, job: ReadJob): Promise<Raster> {
  const image = await (await fromArrayBuffer(bytes.slice().buffer)).getImage();
  checkCellCount(job.name, image.getWidth() * image.getHeight() * image.getSamplesPerPixel());
  await checkNotTruncated(image, bytes.length, job);
  const centres = computeCellCentres(image, job);
  const bands = await Promise.all(
    (await image.readRasters()).map((stored, index) => readBand(image, stored, index, job)),
  );
  return { names: { x: 'x', y: 'y' }, centres, steps: [], bands, crs: await readCrs(image) };
}
