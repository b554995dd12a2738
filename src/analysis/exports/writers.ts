// The writer of each export in the catalogue. Formats and their libraries load on first use.
import { writeCsv } from '../../data/write-csv';
import { addChecksums } from '../recipe/checksums';
import { predictSecondTable } from '../queries/prediction';
import { listAllNotices, listClashNotices, resolveRecipe, appendResults, writeSummary } from './outputs';
import type { Recipe } from '../recipe/recipe';
import type { ExportName } from './catalogue';
import { createRowTable } from './feature-ids';
import { createExportedFile, type ExportJob, type ExportedFile } from './job';

type Writer = (job: ExportJob) => Promise<ExportedFile>;

const KINDS = {
  rows: () => import('./rows'),
  regions: () => import('./regions'),
  clusters: () => import('./clusters'),
};

function createFeatureWriter(
  kind: keyof typeof KINDS,
  format: 'exportCsv' | 'exportGeoJson' | 'exportGeoPackage',
): Writer {
  return async (job) => (await import('./features'))[format](await (await KINDS[kind]()).createFeatures(job));
}

/** Returns the recipe to store: with its guesses resolved, its files' checksums, and whether its fit was stopped. */
export function createStoredRecipe({ query, analysis }: ExportJob): Promise<Recipe> {
  const recipe = { ...resolveRecipe(analysis), stoppedEarly: analysis.wasStopped || undefined };
  return addChecksums({ ...query.project, recipe });
}

async function exportPredictions({ query, analysis }: ExportJob): Promise<ExportedFile> {
  const { dataset, fields, notices } = await predictSecondTable(query, analysis);
  const { table } = dataset;
  return createExportedFile(writeCsv(appendResults(table, fields)), [
    ...notices,
    ...listClashNotices(table, fields),
  ]);
}

async function exportSteps(job: ExportJob): Promise<ExportedFile> {
  const table = await (await import('../time/every-step')).createEveryStepTable(job);
  return createExportedFile(writeCsv(table), table.notices);
}

const WRITERS: Record<ExportName, Writer> = {
  'rows.csv': async ({ analysis }) => createExportedFile(writeCsv(createRowTable(analysis))),
  'rows-wkt.csv': createFeatureWriter('rows', 'exportCsv'),
  'rows.geojson': createFeatureWriter('rows', 'exportGeoJson'),
  'rows.gpkg': createFeatureWriter('rows', 'exportGeoPackage'),
  'regions.csv': createFeatureWriter('regions', 'exportCsv'),
  'regions.geojson': createFeatureWriter('regions', 'exportGeoJson'),
  'regions.gpkg': createFeatureWriter('regions', 'exportGeoPackage'),
  'clusters.csv': createFeatureWriter('clusters', 'exportCsv'),
  'clusters.geojson': createFeatureWriter('clusters', 'exportGeoJson'),
  'clusters.gpkg': createFeatureWriter('clusters', 'exportGeoPackage'),
  'surface.csv': async (job) => (await import('./surface')).exportSurfaceCsv(job),
  'surface.geojson': async (job) => (await import('./surface')).exportSurfaceGeoJson(job),
  'surface.tif': async (job) => (await import('./surface')).exportSurfaceGeoTiff(job),
  'contours.geojson': async (job) => (await import('./surface')).exportContoursGeoJson(job),
  'surface.nc': async (job) => (await import('./netcdf-surface')).exportSurfaceNetCdf(job),
  'sites.nc': async (job) => (await import('./netcdf-sites')).exportSitesNetCdf(job),
  'steps.csv': exportSteps,
  'predictions.csv': exportPredictions,
  'summary.json': async ({ analysis }) =>
    createExportedFile(writeSummary(analysis, listAllNotices(analysis), analysis.seconds)),
  'recipe.json': async (job) =>
    createExportedFile((await import('../recipe/recipe-file')).writeRecipe(await createStoredRecipe(job))),
};

export function writeExport(name: ExportName, job: ExportJob): Promise<ExportedFile> {
  return WRITERS[name](job);
}
