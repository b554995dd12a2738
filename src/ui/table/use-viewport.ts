// Computes which rows and columns of a large table are in view, so that only those are rendered.
import { useEffect, useState, type RefObject } from 'react';

export const [ROW_PIXELS, COLUMN_PIXELS, HEADER_PIXELS, NUMBER_PIXELS] = [22, 140, 50, 72];
/** Browsers cap an element's height, so a longer table scrolls faster than its rows are tall. */
const MAX_PIXELS = 8e6;

export interface Viewport {
  rows: [start: number, end: number];
  columns: [start: number, end: number];
  /** The scrollable height in pixels, and the offset of the first rendered row within it. */
  height: number;
  offset: number;
  getScrollTop(row: number): number;
}

export function useViewport(
  scroller: RefObject<HTMLElement | null>,
  rowCount: number,
  columnCount: number,
): Viewport {
  const [{ top, left, width, viewHeight }, setBox] = useState({ top: 0, left: 0, width: 0, viewHeight: 0 });
  useEffect(() => {
    const element = scroller.current!;
    const measureViewport = (): void =>
      setBox({
        top: element.scrollTop,
        left: element.scrollLeft,
        width: element.clientWidth,
        viewHeight: element.clientHeight - HEADER_PIXELS,
      });
    const observer = new ResizeObserver(measureViewport);
    observer.observe(element);
    element.addEventListener('scroll', measureViewport);
    return () => (observer.disconnect(), element.removeEventListener('scroll', measureViewport));
  }, [scroller]);

  const height = Math.min(rowCount * ROW_PIXELS, MAX_PIXELS);
  const scrollRatio = height > viewHeight ? (rowCount * ROW_PIXELS - viewHeight) / (height - viewHeight) : 1;
  const position = (Math.max(0, Math.min(top, height - viewHeight)) * scrollRatio) / ROW_PIXELS;
  const [firstRow, firstColumn] = [Math.floor(position), Math.floor(left / COLUMN_PIXELS)];
  return {
    rows: [firstRow, Math.min(rowCount, firstRow + Math.ceil(viewHeight / ROW_PIXELS) + 1)],
    columns: [firstColumn, Math.min(columnCount, firstColumn + Math.ceil(width / COLUMN_PIXELS) + 1)],
    height,
    offset: (position * ROW_PIXELS) / scrollRatio - (position - firstRow) * ROW_PIXELS,
    getScrollTop: (row) => (row * ROW_PIXELS) / scrollRatio,
  };
}
