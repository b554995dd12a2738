import { BORDER_LAYER } from './basemap';

/** Every deck.gl layer lies flat, in order, under the map's own outlines. */
export const COMMON_LAYER_PROPS = {
  beforeId: BORDER_LAYER,
  parameters: { depthCompare: 'always', depthWriteEnabled: false },
} as const;
