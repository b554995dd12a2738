// Writes the figure and the report of `isopleth run`.
import { createExportedFile, type ExportJob, type ExportedFile } from '../analysis/exports/job';
import type { Outcome } from '../analysis/project/project';
import { getErrorMessage } from '../base/errors';
import { createFix, createInfoNotice, createWarningNotice } from '../base/notice';
import { assignClusterColours } from '../map/cluster-colours';
import type { Outputs } from './outputs';

/** The inputs of a document writer. */
export interface DocumentJob extends ExportJob {
  /** Absent if the fit has no map. */
  outcome?: Outcome;
  outputs: Outputs;
  /** If true, the report is validated however long the folds take. */
  mustValidate: boolean;
}

async function writeFigure({ query, analysis, outcome }: DocumentJob): Promise<ExportedFile> {
  const { svg, notices } = await (await import('./figure')).renderFigureSvg(query, analysis, outcome);
  return createExportedFile(svg, notices);
}

/** The figure that the run has written, or one that is drawn for the report alone. */
async function getFigureSvg(job: DocumentJob): Promise<string | undefined> {
  const { outputs } = job;
  try {
    return await new Blob([outputs.files['figure.svg'] ?? (await writeFigure(job)).blob]).text();
  } catch (error) {
    outputs.addNotices([createWarningNotice(`The report has no figure. ${getErrorMessage(error)}`)]);
    return undefined;
  }
}

async function writeHtmlReport(job: DocumentJob): Promise<ExportedFile> {
  const { query, outcome, outputs, mustValidate } = job;
  const [{ collectReportFacts }, { writeReport }] = await Promise.all([
    import('../analysis/views/report-facts'),
    import('../report/report'),
  ]);
  const figureSvg = await getFigureSvg(job);
  const facts = await collectReportFacts(query, mustValidate ? 'always' : 'if-quick');
  const html = await writeReport(
    { ...facts, notices: [...outputs.notices, ...facts.notices] },
    { figureSvg, outcome: outcome && assignClusterColours(outcome, null) },
  );
  const { validation } = facts;
  const fixes = mustValidate ? [] : [createFix('Validate however long it takes', 'validate', '')];
  return createExportedFile(
    html,
    typeof validation === 'string'
      ? [createInfoNotice(`The report has no validation. ${validation}`, ...fixes)]
      : [],
  );
}

/** Document writers by file name. They run in this order, after the data exports. */
export const DOCUMENTS: Record<string, (job: DocumentJob) => Promise<ExportedFile>> = {
  'figure.svg': writeFigure,
  'report.html': writeHtmlReport,
};
