// A figure as a file of each format. All but SVG need a browser.
import type { Layout } from '../analysis/recipe/layout';
import { InputError } from '../base/errors';
import { checkPixelCount, renderPng, rasteriseText, findUndrawable } from './canvas';
import { composeFigure, VECTOR_DOTS_PER_MILLIMETRE } from './compose';
import type { Figure } from './marks';
import type { FigureSource } from './panels';
import type { FontFiles } from './pdf';
import type { FigureAssets } from './shared-layers';
import { renderSvg } from './svg-file';
import { listUnsupportedCharacters, describeCharacters } from './text';

export type FigureFormat = 'png' | 'svg' | 'pdf';

export function checkDrawable({ marks }: Figure): void {
  const missing = findUndrawable(listUnsupportedCharacters(marks));
  if (missing.length > 0)
    throw new InputError(
      `No font on this device can draw ${describeCharacters(missing)}. Reword the text, install a font that has them, or save SVG, which keeps them as text.`,
    );
}

function getDotsPerMillimetre(format: FigureFormat, { dpi }: Layout): number {
  return format === 'png' ? dpi / 25.4 : VECTOR_DOTS_PER_MILLIMETRE;
}

/** `preview` is the same figure with coarser pictures, so that what cannot be saved is refused at once. */
export async function createFigureFile(
  format: FigureFormat,
  source: FigureSource,
  preview: Figure,
  assets: Omit<FigureAssets, 'dotsPerMillimetre'> & { fonts: FontFiles },
): Promise<Blob> {
  if (format === 'svg') return new Blob([(await renderSvg(source, assets)).svg], { type: 'image/svg+xml' });
  const { layout } = source.recipe;
  checkDrawable(preview);
  if (format === 'png') checkPixelCount(preview, layout.dpi);
  const { figure } = await composeFigure(source, {
    ...assets,
    dotsPerMillimetre: getDotsPerMillimetre(format, layout),
  });
  if (format === 'png') return renderPng(figure, layout.dpi);
  return (await import('./pdf')).writePdf(figure, assets.fonts, rasteriseText);
}
