// Composes the figure of the open project whenever anything in it changes.
import { useEffect, useMemo, useState } from 'react';
import { setShownStep } from '../../analysis/project/project';
import type { Frame } from '../../analysis/time/time-view';
import { getErrorMessage } from '../../base/errors';
import { composeFigure, type Composition } from '../../figure/compose';
import type { FigureSource } from '../../figure/panels';
import type { Scene } from '../../map/scene';
import { controller } from '../state/controller';
import type { MapOverride } from '../state/state';
import { getProject, useRecipe, useStore } from '../state/store';
import { loadPageAssets } from './figure-assets';

export interface FigurePreview {
  subject: FigureSource;
  composition?: Composition;
  errorMessage?: string;
}

const PREVIEW_DOTS_PER_MILLIMETRE = 6;
const DEBOUNCE_MILLISECONDS = 120;
const MAX_CACHED_FRAMES = 30;

function createFrameFetcher(resolution: number): FigureSource['getFrame'] {
  const frames = new Map<number, Frame>();
  return async (step) => {
    if (frames.size > MAX_CACHED_FRAMES) frames.clear();
    if (!frames.has(step))
      frames.set(
        step,
        await controller.client.request('computeFrame', [setShownStep(getProject(), step), resolution]),
      );
    return frames.get(step)!;
  };
}

/** The marker on a clicked location is a cursor, and is not part of a figure. */
function isVisibleInFigure({
  layer,
  overlays,
  marks: { links, lines, numberedPoints } = {},
}: MapOverride): boolean {
  return Boolean(layer ?? overlays ?? links ?? lines ?? numberedPoints);
}

/** Returns null while the map does not match the settings. */
export function useSubject(scene: Scene): FigureSource | null {
  const recipe = useRecipe((recipe) => recipe);
  const geometry = useStore(({ data }) => data?.geometry);
  const outcome = useStore((state) => (state.status.kind === 'done' ? state.outcome : null));
  const mapOverride = useStore((state) => state.mapOverride);
  const getFrame = useMemo(() => outcome && createFrameFetcher(recipe.cells), [outcome, recipe.cells]);
  const figureOverride = useMemo(
    () =>
      mapOverride && isVisibleInFigure(mapOverride) ? { scene, caption: mapOverride.caption } : undefined,
    [mapOverride, scene],
  );
  return useMemo(
    () =>
      geometry && outcome && getFrame
        ? { recipe, geometry, outcome, getFrame, override: figureOverride }
        : null,
    [recipe, geometry, outcome, getFrame, figureOverride],
  );
}

/** Returns the latest finished preview, which may be of an earlier subject. */
export function useFigurePreview(subject: FigureSource | null): FigurePreview | null {
  const [preview, setPreview] = useState<FigurePreview | null>(null);
  const showsStreets = useStore((state) => state.showsStreets);
  useEffect(() => {
    if (!subject) return;
    let isCurrent = true;
    const timer = setTimeout(() => {
      loadPageAssets(showsStreets)
        .then((assets) =>
          composeFigure(subject, { ...assets, dotsPerMillimetre: PREVIEW_DOTS_PER_MILLIMETRE }),
        )
        .then(
          (composition) => isCurrent && setPreview({ subject, composition }),
          (error) => isCurrent && setPreview({ subject, errorMessage: getErrorMessage(error) }),
        );
    }, DEBOUNCE_MILLISECONDS);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [subject, showsStreets]);
  return preview;
}
