// The colours and sizes of a model's overlays, on the screen and in print alike.
import { groups } from 'd3-array';
import type { Overlay } from '../models/result';
import { range } from '../numeric/statistics';
import { createColourScale, writeColour } from './colour-scale';
import type { Rgba } from './paint';
import type { ShownLayer } from './scene';

export const OVERLAY_COLOUR: Rgba = [176, 33, 155, 255];

/** Beyond this many dots, each is drawn smaller. */
const MAX_FULL_SIZE_DOTS = 150;
const MIN_RADIUS = 2.5;

export function createNodeColourer({ tint }: Overlay, shown: ShownLayer | null): (node: number) => Rgba {
  if (!tint) return () => OVERLAY_COLOUR;
  const scale = tint.name === shown?.field.name ? shown.scale : createColourScale(tint, null);
  return (node) => {
    const bytes = new Uint8Array(4);
    writeColour(scale, tint.values[node], bytes, 0);
    return bytes;
  };
}

/** The nodes of each radius in pixels, the largest first. Sizes go in steps, since a layer of dots has one radius. */
export function groupDotsByRadius({ nodes, sizes }: Overlay): [number, number[]][] {
  const defaultRadius = nodes.x.length > MAX_FULL_SIZE_DOTS ? 3.2 : 4.5;
  if (!sizes) return [[defaultRadius, Array.from(nodes.x.keys())]];
  const [, largest] = range(sizes);
  const getRadius = (node: number): number =>
    Math.max(MIN_RADIUS, Math.round(3.2 * defaultRadius * Math.sqrt(sizes[node] / largest)) / 2);
  return groups(sizes.keys(), getRadius).sort(([a], [b]) => b - a);
}
