// A figure as the text of an SVG file. Unlike the other formats, it needs no browser.
import { composeFigure, VECTOR_DOTS_PER_MILLIMETRE, type Composition } from './compose';
import type { FigureSource } from './panels';
import type { FigureAssets } from './shared-layers';
import { writeSvg } from './svg';

export async function renderSvg(
  source: FigureSource,
  assets: Omit<FigureAssets, 'dotsPerMillimetre'>,
): Promise<Composition & { svg: string }> {
  const composition = await composeFigure(source, {
    ...assets,
    dotsPerMillimetre: VECTOR_DOTS_PER_MILLIMETRE,
  });
  return { ...composition, svg: await writeSvg(composition.figure) };
}
