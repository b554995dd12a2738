// The charts that follow a figure's maps.
import { formatList, quote } from '../base/format';
import { createWarningNotice, type Notice } from '../base/notice';
import { applyPalette } from '../map/cluster-colours';
import { arrangeInGrid, EMPTY_BLOCK } from './blocks';
import { createPanelHeading, createPanelLayer } from './panel-headings';
import type { Block } from './marks';
import { GAP } from './page';
import type { FigureSource } from './panels';

const [MIN_WIDTH, HEIGHT] = [52, 40];

/** Panel letters continue from `firstIndex`. */
export async function createChartPanels(
  { recipe, outcome }: FigureSource,
  firstIndex: number,
  width: number,
  notices: Notice[],
): Promise<Block> {
  const matches = recipe.layout.charts.map((name) =>
    outcome.result.charts.find((chart) => chart.name === name),
  );
  const missing = recipe.layout.charts.filter((_, i) => !matches[i]);
  if (missing.length > 0)
    notices.push(
      createWarningNotice(
        `The figure leaves out the chart ${formatList(missing.map(quote))}, which this fit does not have.`,
      ),
    );
  const charts = matches.filter((chart) => chart !== undefined);
  if (charts.length === 0) return EMPTY_BLOCK;

  const { createChartBlock: chartBlock } = await import('./chart');
  const rows = Math.ceil(charts.length / Math.max(1, Math.floor(width / MIN_WIDTH)));
  const columns = Math.ceil(charts.length / rows);
  const chartWidth = (width - (columns - 1) * GAP) / columns;
  const panels = charts.map(async (chart, i) =>
    createPanelLayer(firstIndex + i, [
      createPanelHeading(firstIndex + i, chart.title, chartWidth),
      await chartBlock(chart, applyPalette(outcome, recipe.style.palette), chartWidth, HEIGHT),
    ]),
  );
  return arrangeInGrid(await Promise.all(panels), columns, GAP);
}
