// The report: one HTML file that runs no script and asks for nothing from outside itself.
import { SOFTWARE } from '../analysis/exports/job';
import type { Outcome } from '../analysis/project/project';
import type { ReportFacts } from '../analysis/views/report-facts';
import { formatAsSentence, formatCount } from '../base/format';
import { createWarningNotice, type Notice } from '../base/notice';
import { getBaseName } from '../data/shapefile-parts';
import { formatStepLabel } from '../data/time/timeline';
import { renderChartSvg } from '../figure/chart';
import { applyPalette } from '../map/cluster-colours';
import { findModel } from '../models/registry';
import type { Chart } from '../models/result';
import { Html, createTag } from './html';
import { composeMethods, describeScheme } from './methods';
import { renderRecipe } from './recipe';
import { listSettings } from './settings';
import { STYLESHEET } from './stylesheet';
import * as tables from './tables';

export interface Illustrations {
  /** The figure as an SVG element, which is trusted. Absent if it could not be drawn, and a notice then says why. */
  figureSvg?: string;
  /** Gives the charts their dates and the map's colours. Absent if the fit has no map. */
  outcome?: Outcome;
}

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:";

/** Numbers the tables and figures in the order in which they are made. */
class Numbering {
  private tables = 0;
  private figures = 0;

  constructor(private readonly outcome?: Outcome) {}

  renderTable(table: tables.Table): Html | undefined {
    return table.rows.length > 0 ? tables.renderTable(table, ++this.tables) : undefined;
  }

  renderCaption(text: string): Html {
    return createTag('figcaption', createTag('b', `Figure ${++this.figures}.`), ` ${text}`);
  }

  async renderCharts(charts: Chart[]): Promise<Html | undefined> {
    const { outcome } = this;
    if (!outcome || charts.length === 0) return undefined;
    const drawn = await Promise.all(charts.map((chart) => renderChartSvg(chart, outcome)));
    return createTag(
      'div class="charts"',
      drawn.map((svg, i) =>
        createTag('figure', this.renderCaption(formatAsSentence(charts[i].title)), new Html(svg)),
      ),
    );
  }
}

function renderSection(heading: string, ...contents: (Html | false | undefined)[]): Html | undefined {
  return contents.some(Boolean) ? createTag('section', createTag('h2', heading), contents) : undefined;
}

function renderNotices(notices: Notice[]): Html | undefined {
  const distinct = [...new Map(notices.map((notice) => [notice.message, notice])).values()];
  const items = ['warning', 'info'].flatMap((level) =>
    distinct
      .filter((notice) => notice.level === level)
      .map(({ message }) => createTag('li', level === 'warning' && createTag('b', 'Warning: '), message)),
  );
  return items.length > 0 ? createTag('ul', items) : undefined;
}

function renderMethods(facts: ReportFacts): (Html | undefined)[] {
  const { paragraph, references } = composeMethods(facts);
  const items = references.map((reference) => createTag('li', reference));
  return [
    renderSection(
      'Methods',
      createTag('p id="methods"', paragraph),
      createTag(
        'p class="byline"',
        `The manual’s page docs/models/${facts.recipe.model}.md lists every departure from the published method.`,
      ),
    ),
    renderSection('References', items.length > 0 && createTag('ul class="references"', items)),
  ];
}

async function renderResults(facts: ReportFacts, numbering: Numbering): Promise<Html | undefined> {
  const { result, regions, recipe, time, unit } = facts;
  const when =
    time && regions?.step !== undefined ? ` at ${formatStepLabel(time.timeline, regions.step)}` : '';
  const resultTables = [
    tables.createSettingsTable(listSettings(facts)),
    tables.createMetricsTable('Summary of the fit.', result.metrics, unit),
    ...result.tables.map(tables.createResultTable),
    ...(regions ? [tables.createRegionsTable(regions, recipe.roles.response[0] + when)] : []),
  ];
  return renderSection(
    'Results',
    ...resultTables.map((table) => numbering.renderTable(table)),
    await numbering.renderCharts(result.charts),
  );
}

async function renderValidation(facts: ReportFacts, numbering: Numbering): Promise<Html | undefined> {
  const { validation, unit, wasStopped } = facts;
  if (typeof validation === 'string')
    return renderSection('Validation', createTag('p', `No validation was run. ${validation}`));
  const { description, rowsScored, metrics, calibration, byStep, notices } = validation;
  const caption = `Scores of ${formatCount(rowsScored, 'held-out observation')}, by ${describeScheme(description)}.`;
  const stoppedFitNotice = createWarningNotice(
    'The folds were fitted to the end, and the fit that is reported was not.',
  );
  return renderSection(
    'Validation',
    numbering.renderTable(tables.createMetricsTable(caption, metrics, unit)),
    renderNotices([
      ...notices.filter(({ message }) => !facts.notices.some((fitNotice) => fitNotice.message === message)),
      ...(wasStopped ? [stoppedFitNotice] : []),
    ]),
    await numbering.renderCharts([calibration, ...(byStep ? [byStep] : [])]),
  );
}

function renderRecipeSection({ recipe }: ReportFacts): Html | undefined {
  const command = createTag('code', 'isopleth run recipe.json --out results');
  return renderSection(
    'Recipe',
    createTag(
      'p',
      'To repeat the analysis, save this beside the data as recipe.json, and run ',
      command,
      '.',
    ),
    renderRecipe(recipe),
  );
}

function renderHeader({ title, recipe, rows, wasStopped }: ReportFacts): Html {
  const byline = [
    findModel(recipe.model).title,
    getBaseName(recipe.data.file),
    formatCount(rows.used, 'observation'),
    SOFTWARE,
  ];
  return createTag(
    'header',
    createTag('h1', title),
    createTag('p class="byline"', byline.join(' · ')),
    wasStopped &&
      createTag(
        'p class="alert"',
        'This fit was stopped early. Its recipe runs to the end, and gives other numbers.',
      ),
  );
}

export async function writeReport(
  facts: ReportFacts,
  { figureSvg, outcome }: Illustrations,
): Promise<string> {
  const numbering = new Numbering(outcome && applyPalette(outcome, facts.recipe.style.palette));
  const head = createTag(
    'head',
    new Html(`<meta charset="utf-8">\n<meta http-equiv="Content-Security-Policy" content="${POLICY}">\n`),
    new Html('<meta name="viewport" content="width=device-width, initial-scale=1">\n'),
    createTag('title', facts.title),
    createTag('style', new Html(STYLESHEET)),
  );
  const body = createTag(
    'body',
    renderHeader(facts),
    figureSvg !== undefined && createTag('figure', new Html(figureSvg)),
    renderMethods(facts),
    await renderResults(facts, numbering),
    await renderValidation(facts, numbering),
    renderSection('Notices', renderNotices(facts.notices) ?? createTag('p', 'There were none.')),
    renderRecipeSection(facts),
  );
  return `<!doctype html>\n${createTag('html lang="en"', head, body).markup}`;
}
