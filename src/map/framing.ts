// Where on the map the data go, so that the legend, the layer picker and the tools cover none of them.
import { clamp } from '../numeric/statistics';

/** Pixels from each edge of the map. */
export interface Insets {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

type Size = [width: number, height: number];

// These sizes are those of the page's styles. Were they measured, the map would shift with each layer's legend.
const DEFAULT_INSETS: Insets = { left: 12, top: 52, right: 52, bottom: 12 };
const LEGEND = { width: 278, height: 170 };
/** On a map narrower than this, the layer picker may take two lines. */
const NARROW = { width: 640, top: 84 };
/** The data avoid the legend only if that keeps at least this fraction of their scale. */
const MIN_SCALE_FRACTION = 0.6;

function computeFitScale({ left, top, right, bottom }: Insets, [width, height]: Size, data: Size): number {
  return Math.min((width - left - right) / data[0], (height - top - bottom) / data[1]);
}

/** The largest clear box of the data's proportions, as near to the map's middle as it can be. */
export function computeInsets(map: Size, data: Size): Insets {
  const baseInsets = map[0] < NARROW.width ? { ...DEFAULT_INSETS, top: NARROW.top } : DEFAULT_INSETS;
  const getScale = (insets: Insets): number => computeFitScale(insets, map, data);
  if (!(getScale(baseInsets) > 0)) return { left: 0, top: 0, right: 0, bottom: 0 };
  const [beside, above] = [
    { ...baseInsets, left: LEGEND.width },
    { ...baseInsets, bottom: LEGEND.height },
  ];
  const clear = getScale(beside) >= getScale(above) ? beside : above;
  const insets = getScale(clear) >= MIN_SCALE_FRACTION * getScale(baseInsets) ? clear : baseInsets;
  const [spareWidth, spareHeight] = map.map((length, axis) => length - getScale(insets) * data[axis]);
  const left = clamp(spareWidth / 2, insets.left, spareWidth - insets.right);
  const top = clamp(spareHeight / 2, insets.top, spareHeight - insets.bottom);
  return { left, top, right: spareWidth - left, bottom: spareHeight - top };
}
