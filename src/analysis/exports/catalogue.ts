// Every data export. The page offers these, and `isopleth run` writes them; writers.ts has the writer of each.
import type { Model } from '../../models/contract';
import type { Recipe } from '../recipe/recipe';

/** What decides which exports a fit has. */
export interface ExportConditions {
  hasTime: boolean;
  /** The model predicts only at its sites, and has no surface. */
  atSitesOnly: boolean;
  /** The file has geometry, which its columns need not tell. */
  hasShapes: boolean;
  hasRegions: boolean;
  hasClusters: boolean;
  hasSecondTable: boolean;
  /** The layer on show is a surface with levels to trace. */
  hasContours: boolean;
}

type Predicate = (conditions: ExportConditions) => boolean;

interface Entry {
  name: string;
  /** What its button says. */
  format: string;
  applies?: Predicate;
}

interface Group {
  label: string;
  help: string;
  applies?: Predicate;
  files: readonly Entry[];
}

const CATALOGUE = [
  {
    label: 'Rows',
    help: 'Every input row in order, with its results. GeoPackage keeps the file’s own coordinates.',
    files: [
      { name: 'rows.csv', format: 'CSV' },
      { name: 'rows-wkt.csv', format: 'CSV with geometry', applies: ({ hasShapes }) => hasShapes },
      { name: 'rows.geojson', format: 'GeoJSON' },
      { name: 'rows.gpkg', format: 'GeoPackage' },
    ],
  },
  {
    label: 'Surfaces',
    help: 'Every cell, with all layers.',
    applies: ({ hasTime }) => !hasTime,
    files: [
      { name: 'surface.tif', format: 'GeoTIFF' },
      { name: 'surface.nc', format: 'NetCDF' },
      { name: 'surface.csv', format: 'CSV' },
      { name: 'surface.geojson', format: 'GeoJSON' },
    ],
  },
  {
    label: 'Surfaces',
    help: 'Every cell at the step on show, with all layers.',
    applies: ({ hasTime, atSitesOnly }) => hasTime && !atSitesOnly,
    files: [
      { name: 'surface.tif', format: 'GeoTIFF' },
      { name: 'surface.csv', format: 'CSV' },
      { name: 'surface.geojson', format: 'GeoJSON' },
    ],
  },
  {
    label: 'Every step',
    help: 'The map at all times, with forecasts marked. CSV takes cells large enough to keep to a million rows.',
    applies: ({ hasTime, atSitesOnly }) => hasTime && !atSitesOnly,
    files: [
      { name: 'surface.nc', format: 'NetCDF' },
      { name: 'steps.csv', format: 'CSV' },
    ],
  },
  {
    label: 'Every step',
    help: 'Every site at all times, with all layers.',
    applies: ({ hasTime, atSitesOnly }) => hasTime && atSitesOnly,
    files: [
      { name: 'sites.nc', format: 'NetCDF' },
      { name: 'steps.csv', format: 'CSV' },
    ],
  },
  {
    label: 'Contours',
    help: 'Lines of the layer on show, at its levels.',
    applies: ({ hasContours }) => hasContours,
    files: [{ name: 'contours.geojson', format: 'GeoJSON' }],
  },
  {
    label: 'Regions',
    help: 'Each with its role, and its mean and interval if the model gives them.',
    applies: ({ hasRegions }) => hasRegions,
    files: [
      { name: 'regions.csv', format: 'CSV' },
      { name: 'regions.geojson', format: 'GeoJSON' },
      { name: 'regions.gpkg', format: 'GeoPackage' },
    ],
  },
  {
    label: 'Clusters',
    help: 'One feature for each, with its size and its means.',
    applies: ({ hasClusters }) => hasClusters,
    files: [
      { name: 'clusters.csv', format: 'CSV' },
      { name: 'clusters.geojson', format: 'GeoJSON' },
      { name: 'clusters.gpkg', format: 'GeoPackage' },
    ],
  },
  {
    label: 'Predictions',
    help: 'At the rows of the second table.',
    applies: ({ hasSecondTable }) => hasSecondTable,
    files: [{ name: 'predictions.csv', format: 'CSV' }],
  },
  {
    label: 'Summary',
    help: 'The parameters, figures, tables and notices, for scripts.',
    files: [{ name: 'summary.json', format: 'JSON' }],
  },
] as const satisfies Group[];

/** The recipe is offered beside the command that runs it. */
export type ExportName = (typeof CATALOGUE)[number]['files'][number]['name'] | 'recipe.json';

export interface ExportGroup {
  label: string;
  help: string;
  files: { name: ExportName; format: string }[];
}

export const EXPORT_NAMES: ExportName[] = [
  ...new Set(CATALOGUE.flatMap(({ files }) => files.map(({ name }) => name))),
  'recipe.json',
];

export function listExportGroups(conditions: ExportConditions): ExportGroup[] {
  const isOffered = (entry: Entry | Group): boolean => entry.applies?.(conditions) ?? true;
  return CATALOGUE.filter(isOffered).map(({ label, help, files }) => ({
    label,
    help,
    files: [...files].filter(isOffered),
  }));
}

/** The conditions that the recipe and its model determine. */
export function getRecipeConditions(
  { roles, regions }: Recipe,
  { capabilities }: Model,
): Pick<ExportConditions, 'hasTime' | 'atSitesOnly' | 'hasRegions'> {
  return {
    hasTime: Boolean(roles.time?.length),
    atSitesOnly: Boolean(capabilities.sitesOnly),
    hasRegions: regions.length > 0,
  };
}
