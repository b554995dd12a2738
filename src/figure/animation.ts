// The figure at every step of time, as a GIF. This needs a browser.
import { applyPalette, GIFEncoder, quantize } from 'gifenc';
import { clamp } from '../numeric/statistics';
import { listAnimatedSteps } from './animated-steps';
import { getPixelSize, renderStrips } from './canvas';
import { composeFigure } from './compose';
import { findTimeVaryingSubstitute, type FigureSource } from './panels';
import type { FigureAssets } from './shared-layers';

/** The length of a frame's longer side. */
const FRAME_PIXELS = 1000;
const MILLISECONDS = { total: 15_000, shortest: 80, longest: 600, last: 1500 };

/** The figure at one step. The layout of several dates is animated as its one layer. */
function selectStep(source: FigureSource, step: number, height: number | null): FigureSource {
  const { style, layout } = source.recipe;
  const single = layout.panels === 'dates' && ({ panels: 'layer', width: null } as const);
  return {
    ...source,
    recipe: { ...source.recipe, style: { ...style, step }, layout: { ...layout, ...single, height } },
  };
}

/** Replaces time-invariant layers, which would give identical frames, and the title and caption written for them. */
function substituteTimeVaryingLayer(source: FigureSource): FigureSource {
  const substitute = findTimeVaryingSubstitute(source);
  if (!substitute) return source;
  const { style, layout } = source.recipe;
  const isSubstituted = layout.panels === 'dates';
  const recipe: FigureSource['recipe'] = {
    ...source.recipe,
    style: { ...style, layer: substitute.name, title: isSubstituted ? style.title : '' },
    layout: isSubstituted ? layout : { ...layout, panels: 'layer', caption: '' },
  };
  return { ...source, recipe };
}

/** `onFrame` receives the progress, and may throw to cancel. */
export async function createAnimation(
  stillSubject: FigureSource,
  assets: Omit<FigureAssets, 'dotsPerMillimetre'>,
  onFrame: (completedCount: number, totalCount: number) => void,
): Promise<Blob> {
  const source = substituteTimeVaryingLayer(stillSubject);
  const steps = listAnimatedSteps(source.outcome.time!.steps);
  // The last step has the longest title if it is a forecast, and every frame takes its size.
  const { layout } = source.recipe;
  const layoutHeight = layout.panels === 'dates' ? null : layout.height;
  const { figure: last } = await composeFigure(selectStep(source, steps.at(-1)!, layoutHeight), {
    ...assets,
    dotsPerMillimetre: 1,
  });
  const dotsPerMillimetre = FRAME_PIXELS / Math.max(last.width, last.height);
  const dpi = 25.4 * dotsPerMillimetre;
  const size = getPixelSize(last, dpi);
  const delay = clamp(MILLISECONDS.total / steps.length, MILLISECONDS.shortest, MILLISECONDS.longest);
  const gif = GIFEncoder();
  for (const [i, step] of steps.entries()) {
    onFrame(i, steps.length);
    const { figure } = await composeFigure(selectStep(source, step, last.height), {
      ...assets,
      dotsPerMillimetre,
    });
    const [{ data }] = renderStrips(figure, dpi, size);
    const palette = quantize(data, 256);
    const frameDelay = i === steps.length - 1 ? MILLISECONDS.last : delay;
    gif.writeFrame(applyPalette(data, palette), size.width, size.height, { palette, delay: frameDelay });
  }
  gif.finish();
  return new Blob([gif.bytes()], { type: 'image/gif' });
}
