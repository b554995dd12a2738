// The queries that the page can send to its worker. This module loads on first use.
import { writeCsv } from '../../data/write-csv';
import type { Field } from '../../models/result';
import { compareRuns } from '../validation/comparison/compare';
import { pairRuns } from '../validation/comparison/pair-runs';
import { computeExceedance } from '../queries/exceedance';
import { suggestSamples } from '../queries/next-samples';
import { computeProfile } from '../queries/profile';
import { computeRegionMeans } from '../queries/regions';
import { getSimulation } from '../queries/simulate';
import { examineClick, computeRelation, replayStage } from '../queries/examination';
import { computeAutocorrelation } from '../queries/explore/autocorrelation';
import { findDissimilarRows, computeVariogram } from '../queries/explore/variogram';
import type { QueryContext } from '../queries/query';
import { appendResults } from '../exports/outputs';
import { collectReportFacts } from '../views/report-facts';
import { computeFrame } from '../time/frames';
import { computeSeries } from '../time/series';
import { validate, validateWithTable } from '../validation/validate';

async function writeRowsCsv({ session, project }: QueryContext, fields: Field[]): Promise<Blob> {
  const { table } = await session.read(project.recipe.data, project.dataFile);
  return new Blob([writeCsv(appendResults(table, fields))]);
}

async function writeHeldOutCsv(query: QueryContext): Promise<Blob> {
  const [{ fields }, table] = await validateWithTable(query);
  return new Blob([writeCsv(appendResults(table, fields))]);
}

export const QUERIES = {
  computeRelation,
  examineClick,
  replayStage,
  computeVariogram,
  findDissimilarRows,
  computeAutocorrelation,
  writeRowsCsv,
  validate,
  writeHeldOutCsv,
  compareRuns,
  pairRuns,
  computeRegionMeans,
  computeExceedance,
  getSimulation,
  computeProfile,
  suggestSamples,
  computeFrame,
  computeSeries,
  collectReportFacts,
};
