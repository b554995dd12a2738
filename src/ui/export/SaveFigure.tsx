import { Download } from 'lucide-react';
import { useEffect, type ReactElement } from 'react';
import type { TaskListener } from '../../analysis/pipeline/context';
import { formatNumber } from '../../base/format';
import { listAnimatedSteps } from '../../figure/animated-steps';
import { getPixelSize } from '../../figure/canvas';
import type { Composition } from '../../figure/compose';
import { checkDrawable, createFigureFile, type FigureFormat } from '../../figure/files';
import { findTimeVaryingSubstitute, type FigureSource } from '../../figure/panels';
import { Select } from '../controls/Select';
import { downloadWithSuffix } from '../state/save';
import { getState, useRecipe } from '../state/store';
import { editLayout } from './edit-layout';
import { loadPageAssets, type PageAssets } from './figure-assets';
import { useSaving } from './use-saving';

interface Props {
  /** Null until the print view is up to date. */
  ready: { subject: FigureSource; composition: Composition } | null;
  /** The number of time steps, if the figure can be animated. */
  stepCount?: number;
  onError(error: unknown): void;
}

const FORMATS: FigureFormat[] = ['png', 'svg', 'pdf'];
const RESOLUTIONS = [150, 300, 600];

export function SaveFigure({ ready, stepCount, onError }: Props): ReactElement {
  const dpi = useRecipe(({ layout }) => layout.dpi);
  const { name, statusText, start, cancel } = useSaving(onError);
  const isBusy = name !== null;
  // The figure is drawn on the main thread, so closing the dialog cancels it.
  useEffect(() => cancel, [cancel]);

  function saveFigure(
    format: string,
    render: (assets: PageAssets, listener: TaskListener) => Promise<Blob>,
  ): void {
    start(`the ${format.toUpperCase()}`, async (listener) => {
      // Drawing blocks the main thread, so the status is rendered first.
      await new Promise((resolve) => setTimeout(resolve, 30));
      const blob = await render(await loadPageAssets(getState().showsStreets), listener);
      listener.signal?.throwIfAborted();
      downloadWithSuffix(blob, `-${ready!.composition.name}.${format}`);
      return [];
    });
  }

  const saveStill = (format: FigureFormat): void =>
    saveFigure(format, (assets) =>
      createFigureFile(format, ready!.subject, ready!.composition.figure, assets),
    );
  const saveAnimation = (): void =>
    saveFigure('gif', async (assets, { signal, onProgress }) => {
      checkDrawable(ready!.composition.figure);
      return (await import('../../figure/animation')).createAnimation(
        ready!.subject,
        assets,
        (frameIndex, totalFrames) => {
          signal?.throwIfAborted();
          onProgress?.({ label: `frame ${frameIndex + 1} of ${totalFrames}` });
        },
      );
    });

  const size = ready && getPixelSize(ready.composition.figure, dpi);
  const frameCount = stepCount && listAnimatedSteps(stepCount).length;
  const substitute = stepCount && ready ? findTimeVaryingSubstitute(ready.subject) : undefined;
  const resolutions = [...new Set([...RESOLUTIONS, dpi])].map((resolution) => ({
    value: String(resolution),
    label: `${resolution} dpi`,
  }));
  return (
    <div className="save-figure">
      <Select
        title="Dots per inch. Journals usually ask for 300 or 600"
        label="Resolution of the PNG"
        value={String(dpi)}
        options={resolutions}
        onChange={(value) => editLayout({ dpi: Number(value) })}
      />
      <div className="formats">
        {FORMATS.map((format) => (
          <button
            title="Save the figure in this format"
            key={format}
            className="primary"
            aria-label={`Save ${format.toUpperCase()}`}
            disabled={!ready || isBusy}
            onClick={() => saveStill(format)}
          >
            <Download size={15} /> {format.toUpperCase()}
          </button>
        ))}
        {stepCount && (
          <button
            title="Save the steps as an animation"
            aria-label="Save GIF"
            disabled={!ready || isBusy}
            onClick={saveAnimation}
          >
            <Download size={15} /> GIF
          </button>
        )}
      </div>
      <p className="help" role="status">
        {isBusy ? (
          statusText
        ) : (
          <>
            {size && `The PNG has ${formatNumber(size.width)} × ${formatNumber(size.height)} pixels. `}
            SVG and PDF keep text, lines and layers.
            {stepCount &&
              ` The GIF plays ${frameCount === stepCount ? 'all' : `${frameCount} of the`} ${formatNumber(stepCount)} steps${substitute ? ` of “${substitute.label}”, which varies with time` : ''}.`}
          </>
        )}
        {isBusy && (
          <button title="Stop drawing the figure" className="link" onClick={cancel}>
            Cancel
          </button>
        )}
      </p>
    </div>
  );
}
