import { useEffect, useRef, useState, type ReactElement } from 'react';
import { formatNumber } from '../../base/format';
import { drawFigure } from '../../figure/canvas';
import type { Figure } from '../../figure/marks';
import { Segmented } from '../controls/Segmented';

const CSS_PIXELS_PER_MILLIMETRE = 96 / 25.4;
const PADDING = 32;
const MAX_PIXELS = 4096;

interface Props {
  figure?: Figure;
  /** Shown while there is no figure. */
  message: string;
  isOutdated: boolean;
}

export function PrintView({ figure, message, isOutdated }: Props): ReactElement {
  const [viewport, canvas] = [useRef<HTMLDivElement>(null), useRef<HTMLCanvasElement>(null)];
  const [viewportSize, setViewportSize] = useState<DOMRectReadOnly | null>(null);
  const [zoom, setZoom] = useState<'fit' | 'print'>('fit');

  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => setViewportSize(entry.contentRect));
    observer.observe(viewport.current!);
    return () => observer.disconnect();
  }, [viewport]);

  const fitScale =
    figure && viewportSize
      ? Math.min(
          (viewportSize.width - PADDING) / figure.width,
          (viewportSize.height - PADDING) / figure.height,
        )
      : 0;
  const scale = zoom === 'fit' ? Math.max(0, fitScale) : CSS_PIXELS_PER_MILLIMETRE;
  useEffect(() => {
    if (!figure || !canvas.current) return;
    // Hairlines and six-point text need more pixels than an ordinary screen has.
    const pixelsPerMillimetre = Math.min(
      2 * scale * Math.max(1, devicePixelRatio / 2),
      MAX_PIXELS / Math.max(figure.width, figure.height),
    );
    Object.assign(canvas.current, {
      width: Math.round(figure.width * pixelsPerMillimetre),
      height: Math.round(figure.height * pixelsPerMillimetre),
    });
    drawFigure(
      canvas.current.getContext('2d', { willReadFrequently: true })!,
      figure.marks,
      pixelsPerMillimetre,
    );
  }, [figure, scale, canvas]);

  return (
    <div className="print-view">
      <div
        className="print-viewport"
        ref={viewport}
        data-zoom={zoom}
        tabIndex={zoom === 'print' ? 0 : undefined}
      >
        {figure ? (
          <canvas
            ref={canvas}
            role="img"
            aria-label={`Print view of ${figure.title}`}
            aria-busy={isOutdated}
            style={{ width: Math.round(figure.width * scale), height: Math.round(figure.height * scale) }}
          />
        ) : (
          <p role="status">{message}</p>
        )}
      </div>
      <footer>
        <span>{figure && `${formatNumber(figure.width)} × ${formatNumber(figure.height)} mm`}</span>
        <Segmented
          title="See the whole page, or its size on paper"
          label="Zoom"
          choices={{ fit: 'Fit', print: 'Print size' }}
          current={zoom}
          onChange={setZoom}
        />
      </footer>
    </div>
  );
}
