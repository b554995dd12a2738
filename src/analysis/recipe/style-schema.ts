import * as z from 'zod/mini';
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import {
  CLASSES,
  CLASSINGS,
  MASK_STYLES,
  findScaleProblem,
  PALETTE_IDS,
  QUANTITY_SCALES,
  type Style,
} from './style';

const rule = z.strictObject({
  classing: z.enum(CLASSINGS),
  classes: z.int().check(z.gte(CLASSES.min), z.lte(CLASSES.max)),
  isReversed: z.boolean(),
  ends: z.tuple([z.number(), z.number()]),
  breaks: z.array(z.number()),
  isLog: z.boolean(),
  subject: z.string(),
  quantityScale: z.enum(QUANTITY_SCALES),
});

export const style = z.strictObject({
  layer: z.nullable(z.string()),
  on: z.enum(['surface', 'rows']),
  ramp: z.nullable(z.string()),
  palette: z.enum(PALETTE_IDS),
  scales: z.record(z.string(), z.partial(rule)),
  units: z.record(z.string(), z.string()),
  contours: z.boolean(),
  suppress: z.boolean(),
  opacity: z.number().check(z.gte(0), z.lte(1)),
  showRows: z.boolean(),
  veil: z.boolean(),
  veilAs: z.enum(MASK_STYLES),
  far: z.boolean(),
  farAs: z.enum(MASK_STYLES),
  farDistance: z.nullable(z.number().check(z.gt(0))),
  overlays: z.boolean(),
  step: z.nullable(z.int().check(z.gte(0))),
  title: z.string(),
  credit: z.string(),
});

/** Refuses numbers that have the right shape but make no scale. `name` is that of the recipe. */
export function checkScales(name: string, scales: Style['scales'] = {}): void {
  for (const [layer, given] of Object.entries(scales)) {
    const problem = findScaleProblem(given);
    if (problem)
      throw new InputError(`${quote(name)} has a bad scale for the layer ${quote(layer)}. ${problem}`);
  }
}
