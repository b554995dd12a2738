// A shapefile is several files with one stem. They are packed into a zip, so that other code handles one file.

export const SHAPEFILE_PART = /\.(shp|dbf|shx|prj|cpg|qix|sbn|sbx|qmd|qpj|shp\.xml)$/i;
const REQUIRED_PART = /\.(shp|dbf|prj|cpg)$/i;

export interface NamedBlob {
  name: string;
  blob: Blob;
}

export function getBaseName(path: string): string {
  return path.replace(/^.*[\\/]/, '');
}

export function getFileStem(path: string): string {
  return getBaseName(path).replace(/(\.shp)?\.[^.]*$/i, '');
}

export function isShapefilePart(shapefile: string, path: string): boolean {
  return (
    SHAPEFILE_PART.test(path) && getFileStem(path).toLowerCase() === getFileStem(shapefile).toLowerCase()
  );
}

async function packShapefile(name: string, parts: NamedBlob[]): Promise<NamedBlob> {
  const requiredParts = parts.filter((part) => REQUIRED_PART.test(part.name));
  const entries = await Promise.all(
    requiredParts.map(async (part) => [part.name, new Uint8Array(await part.blob.arrayBuffer())]),
  );
  const { writeZip } = await import('./zip');
  return { name, blob: new Blob([writeZip(Object.fromEntries(entries), 0)]) };
}

/** Packs each shapefile's parts into one file, and returns those followed by the remaining files. */
export async function groupFiles(files: NamedBlob[]): Promise<NamedBlob[]> {
  const shapefiles = files.filter(({ name }) => /\.shp$/i.test(name));
  const packed = shapefiles.map((shapefile) =>
    packShapefile(
      shapefile.name,
      files.filter(({ name }) => isShapefilePart(shapefile.name, name)),
    ),
  );
  const others = files.filter(
    ({ name }) => !shapefiles.some((shapefile) => isShapefilePart(shapefile.name, name)),
  );
  return [...(await Promise.all(packed)), ...others];
}
