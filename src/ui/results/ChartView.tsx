import {
  useEffect,
  useMemo,
  useRef,
  useState,
  type MouseEvent,
  type PointerEvent,
  type ReactElement,
  type ReactNode,
} from 'react';
import { countDigits, formatNumber } from '../../base/format';
import { createCellScale, getSeriesColour } from '../../figure/plot-marks';
import { listKeyedSeries, plotChart, type PlotElement } from '../../figure/plot';
import { applyPalette } from '../../map/cluster-colours';
import { toCssColour } from '../../map/colour-scale';
import type { Chart, Series } from '../../models/result';
import { range } from '../../numeric/statistics';
import { setParameters } from '../state/columns';
import { useRecipe, useStore } from '../state/store';
import { goToStep, selectRequestedStep } from '../state/time';
import { useChartKeys } from './use-chart-keys';

/** A rectangle dragged over a chart, in data coordinates. */
export interface BrushBox {
  x: [number, number];
  y: [number, number];
}

interface Props {
  chart: Chart;
  /** Replaces the title. */
  heading?: ReactNode;
  /** Makes the chart brushable. A click without a drag passes null. */
  onBrush?(box: BrushBox | null): void;
  /** If true, the brush spans the whole height. */
  isAlongX?: boolean;
  /** If true, the chart is about to be replaced. */
  isPending?: boolean;
}

const MIN_DRAG_PIXELS = 3;

function CellKey({ series }: { series: Series }): ReactElement {
  const scale = createCellScale(series);
  const stops = [0, 0.25, 0.5, 0.75, 1].map((fraction) => toCssColour(scale, fraction));
  return (
    <span className="key cells">
      {series.label} {formatNumber(scale.low, countDigits(scale.low, scale.high - scale.low) - 1)}
      <i style={{ background: `linear-gradient(to right, ${stops.join()})` }} />
      {formatNumber(scale.high, countDigits(scale.high, scale.high - scale.low) - 1)}
    </span>
  );
}

/** An overlay, so that time playback does not redraw the chart. */
function TimeCursor({ plotElement }: { plotElement: PlotElement }): ReactElement | null {
  const step = useStore(selectRequestedStep) ?? NaN;
  const scale = plotElement.scale('x')!;
  const [first, last] = scale.domain as number[];
  return step >= first && step <= last ? (
    <div className="cursor" style={{ translate: `${scale.apply(step)}px` }} />
  ) : null;
}

export default function ChartView({ chart, heading, onBrush, isAlongX, isPending }: Props): ReactElement {
  const container = useRef<HTMLDivElement>(null);
  const [size, setSize] = useState<DOMRectReadOnly | null>(null);
  const timeline = useStore(({ outcome }) => (chart.x.isTime ? outcome?.time?.timeline : undefined));
  // Only charts with a time axis or cluster colours are redrawn for a new outcome.
  const fitOutcome = useStore((state) =>
    timeline || chart.series.some(({ cluster }) => cluster !== undefined) ? state.outcome : null,
  );
  const palette = useRecipe(({ style }) => style.palette);
  const outcome = useMemo(() => applyPalette(fitOutcome, palette), [fitOutcome, palette]);
  const plotElement = useMemo(
    () =>
      size && plotChart(chart, { width: size.width, height: size.height, outcome, onPick: setParameters }),
    [chart, size, outcome],
  );
  const [drag, setDrag] = useState<BrushBox | null>(null);

  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => setSize(entry.contentRect));
    observer.observe(container.current!);
    return () => observer.disconnect();
  }, []);
  useEffect(() => {
    if (!plotElement) return;
    // The page's policy forbids Plot's own style sheet, so results.css has its rules.
    plotElement.querySelector('style')?.remove();
    // Plot's ARIA labels ("dot", "line") mean nothing to a screen reader's user, so the container is labelled instead.
    plotElement.setAttribute('aria-hidden', 'true');
    container.current!.replaceChildren(plotElement);
  }, [plotElement]);

  function updateDrag({ clientX, clientY }: PointerEvent, from: BrushBox | null): void {
    const { left, top } = container.current!.getBoundingClientRect();
    const [x, y] = [clientX - left, clientY - top];
    setDrag({ x: [from?.x[0] ?? x, x], y: isAlongX ? [0, size!.height] : [from?.y[0] ?? y, y] });
  }

  function commitBrush(box: BrushBox | null): void {
    if (!box) return;
    const [x, y] = (['x', 'y'] as const).map((axis) =>
      range(box[axis].map((pixel) => plotElement!.scale(axis)!.invert!(pixel) as number)),
    );
    onBrush!(Math.abs(box.x[1] - box.x[0]) < MIN_DRAG_PIXELS ? null : { x, y });
    setDrag(null);
  }

  function goToClickedStep({ clientX }: MouseEvent): void {
    const step = plotElement!.scale('x')!.invert!(
      clientX - container.current!.getBoundingClientRect().left,
    ) as number;
    goToStep(Math.max(0, Math.round(step)));
  }

  const brushProps = onBrush && {
    'data-brush': true,
    onPointerDown(event: PointerEvent): void {
      event.currentTarget.setPointerCapture(event.pointerId);
      updateDrag(event, null);
    },
    onPointerMove: (event: PointerEvent) => drag && updateDrag(event, drag),
    onPointerUp: () => commitBrush(drag),
  };
  const hasPicks = chart.series.some(({ picks }) => picks);
  const keys = useChartKeys(
    container,
    hasPicks ? 'pick' : onBrush && (isAlongX ? 'span' : 'box'),
    commitBrush,
  );
  const shownBox = drag ?? keys.box;
  const [[left, right], [top, bottom]] = [range(shownBox?.x ?? []), range(shownBox?.y ?? [])];
  const cells = chart.series.find(({ mark }) => mark === 'cells');
  return (
    <figure className="chart" aria-label={chart.title} data-pending={isPending}>
      <figcaption>
        <h3>{heading ?? chart.title}</h3>
        {listKeyedSeries(chart).map((series) => (
          <span key={series.label} className={`key ${series.mark}`}>
            <i style={{ color: getSeriesColour(series, outcome) }} />
            {series.label}
          </span>
        ))}
        {cells && <CellKey series={cells} />}
        {chart.marker && (
          <span className="key marker">
            <i />
            {chart.marker.label}
          </span>
        )}
      </figcaption>
      <div className="plot" {...brushProps} {...keys.props}>
        <div
          ref={container}
          role="img"
          aria-label={`Chart of ${chart.y.label} against ${chart.x.label}`}
          onClick={timeline && goToClickedStep}
        />
        {timeline && plotElement && <TimeCursor plotElement={plotElement} />}
        {keys.position && (
          <div className="crosshair" style={{ left: keys.position[0], top: keys.position[1] }} />
        )}
        {shownBox && (
          <div className="selection-box" style={{ left, top, width: right - left, height: bottom - top }} />
        )}
      </div>
    </figure>
  );
}
