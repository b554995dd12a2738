// Renders the recipe's figure without a browser.
import type { QueryContext } from '../analysis/queries/query';
import type { Outcome } from '../analysis/project/project';
import type { Analysis } from '../analysis/pipeline/fit';
import { createInfoNotice, type Notice } from '../base/notice';
import type { Earth } from '../figure/basemap';
import { createFigureSource } from '../figure/source';
import { renderSvg } from '../figure/svg-file';
import { listUnsupportedCharacters, describeCharacters } from '../figure/text';
import earth from '../map/generated/natural-earth.json?raw';

export async function renderFigureSvg(
  query: QueryContext,
  analysis: Analysis,
  outcome?: Outcome,
): Promise<{ svg: string; notices: Notice[] }> {
  const subject = await createFigureSource(query, analysis, outcome);
  const { svg, figure, notices } = await renderSvg(subject, { earth: JSON.parse(earth) as Earth });
  const unsupported = listUnsupportedCharacters(figure.marks);
  if (unsupported.length > 0)
    notices.push(
      createInfoNotice(
        `Arial lacks ${describeCharacters(unsupported)}, so the program that opens the figure needs a font that has them.`,
      ),
    );
  return { svg, notices };
}
