import type { HeaderMeta } from 'flatgeobuf';
import { deserialize } from 'flatgeobuf/geojson';
import { checkTableSize } from '../limits';
import type { RawTable } from '../raw-table';
import { createDamagedFileError, type ReadJob } from '../read-options';
import { convertFeaturesToTable } from './shapes';

interface Feature {
  geometry: unknown;
  properties: Record<string, unknown>;
}

/** Column types, as the format numbers them. */
const [LONG, UNSIGNED_LONG, DOUBLE] = [7, 8, 10];

async function readFeatures(
  bytes: Uint8Array,
  headerMetaFn: (header: HeaderMeta) => void,
): Promise<Feature[]> {
  const features: Feature[] = [];
  // The library's ids only count the features.
  for await (const { geometry, properties } of deserialize(bytes, { headerMetaFn }))
    features.push({ geometry, properties: properties ?? {} });
  return features;
}

/** The library rounds 64-bit integers, so they are read again as doubles, whose bits it returns unchanged. */
async function restoreLongIds(bytes: Uint8Array, header: HeaderMeta, features: Feature[]): Promise<void> {
  const isLong = (value: unknown): boolean => Math.abs(value as number) > Number.MAX_SAFE_INTEGER;
  const names = (header.columns ?? [])
    .filter(({ type }) => type === LONG || type === UNSIGNED_LONG)
    .map(({ name }) => name);
  if (!features.some(({ properties }) => names.some((name) => isLong(properties[name])))) return;
  const asBits = await readFeatures(bytes, ({ columns }) =>
    columns!.forEach((column) => names.includes(column.name) && (column.type = DOUBLE)),
  );
  features.forEach(({ properties }, row) => {
    for (const name of names.filter((candidate) => isLong(properties[candidate]))) {
      const { buffer } = Float64Array.of(asBits[row].properties[name] as number);
      properties[name] = new ((properties[name] as number) < 0 ? BigInt64Array : BigUint64Array)(buffer)[0];
    }
  });
}

export async function readFlatGeobuf(bytes: Uint8Array, job: ReadJob): Promise<RawTable> {
  let header!: HeaderMeta;
  const features = await readFeatures(bytes, (fileHeader) => {
    header = fileHeader;
    checkTableSize(job.name, fileHeader.featuresCount, fileHeader.columns?.length ?? 0);
  });
  await restoreLongIds(bytes, header, features);
  if (header.featuresCount > 0 && features.length !== header.featuresCount)
    throw createDamagedFileError(
      job,
      `it should hold ${header.featuresCount} features, and holds ${features.length}`,
    );

  const table = convertFeaturesToTable(features, job);
  // A feature leaves out its missing values, so only the header knows every column and their order.
  const columns = (header.columns ?? []).map(
    ({ name }) =>
      table.columns.find((column) => column.name === name) ?? { name, cells: features.map(() => null) },
  );
  const { crs } = header;
  const isEpsg = crs && crs.code > 0 && /^epsg$/i.test(crs.org ?? 'epsg');
  // The library's ids are only the features' indices in the file.
  return {
    ...table,
    columns,
    featureIds: undefined,
    crs: isEpsg ? `EPSG:${crs.code}` : (crs?.wkt ?? undefined),
  };
}
