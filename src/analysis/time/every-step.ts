// The map at every step, as one long table.
import { createInfoNotice, type Notice } from '../../base/notice';
import { pickRows, type Table } from '../../data/table';
import { computeCellCentres, findCellsWithin, createGridOver, createGridWithCellCount } from '../../geo/grid';
import type { Field } from '../../models/result';
import { pickPoints, type Points } from '../../numeric/matrix';
import { addExceedance, listEveryStepNotices } from '../exports/drawer-surface';
import type { ExportJob } from '../exports/job';
import { addRecalibratedIntervals } from '../queries/prediction';
import type { QueryContext } from '../queries/query';
import { createPredictionTable, createTimeColumns, appendResults } from '../exports/outputs';
import type { Analysis } from '../pipeline/fit';
import { repeatOverSteps, countShownSteps } from './shown-step';
import { pickSiteColumns } from './site-columns';
import { listFittedSites } from './sites';

/** What a spreadsheet can open. */
const MAX_EXPORTED_ROWS = 1_000_000;

interface ExportLocations {
  points: Points;
  notices: Notice[];
}

async function selectLocations(
  { session }: QueryContext,
  analysis: Analysis,
  steps: number,
): Promise<ExportLocations> {
  const { model, georeferenced, prepared, recipe } = analysis;
  if (model.capabilities.sitesOnly)
    return {
      points: pickPoints(prepared.data, listFittedSites(georeferenced, prepared.data).rows),
      notices: [],
    };
  const { bounds, outlines } = await session.getDomain(analysis);
  const [mapGrid, maxCells] = [createGridOver(bounds, recipe.cells), MAX_EXPORTED_ROWS / steps];
  const mapCells = findCellsWithin(mapGrid, outlines);
  if (mapCells.length <= maxCells) return { points: computeCellCentres(mapGrid, mapCells), notices: [] };
  const { grid, cells } = createGridWithCellCount(bounds, outlines, maxCells);
  const notice = createInfoNotice(
    `To keep to a million rows, the table of every step has ${Math.max(grid.columns, grid.rows)} cells across ` +
      `and not the map's ${recipe.cells}. NetCDF holds more.`,
  );
  return { points: computeCellCentres(grid, cells), notices: [notice] };
}

/** `steps` and `fields` run over every site at step 0, then every site at step 1, and so on. */
function createSiteTable(
  { georeferenced, prepared: { data } }: Analysis,
  steps: Float64Array,
  fields: Field[],
): Table {
  const siteRows = listFittedSites(georeferenced, data).rows.map((row) => data.sourceRows[row]);
  const siteIndices = steps.map((_, i) => i % siteRows.length);
  const siteColumns = pickSiteColumns(georeferenced, siteRows).map((column) => pickRows(column, siteIndices));
  return appendResults(
    { rows: steps.length, columns: [...siteColumns, ...createTimeColumns(data.timeline!, steps)] },
    fields,
  );
}

/** With a notice if its cells are not the map's. */
export async function createEveryStepTable(
  job: ExportJob,
): Promise<Table & Pick<ExportLocations, 'notices'>> {
  const { query, analysis } = job;
  const steps = countShownSteps(analysis.prepared.data.timeline!, analysis.recipe, analysis.model);
  const { points, notices } = await selectLocations(query, analysis, steps);
  const targets = repeatOverSteps(points, steps);
  const prediction = await query.session.predictOverMap(analysis, targets, query.listener);
  const { fields } = addExceedance(job, await addRecalibratedIntervals(query, prediction));
  const table = analysis.model.capabilities.sitesOnly
    ? createSiteTable(analysis, targets.steps!, fields)
    : createPredictionTable(analysis, targets, fields);
  return { ...table, notices: [...notices, ...listEveryStepNotices(job)] };
}
