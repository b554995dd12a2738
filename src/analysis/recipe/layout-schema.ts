import * as z from 'zod/mini';
import { DOTS_PER_INCH, MAX_PANELS, PAGE_LENGTHS, PANEL_SETS, FIGURE_PARTS, PROJECTIONS } from './layout';

const pageLength = z.nullable(z.number().check(z.gte(PAGE_LENGTHS.min), z.lte(PAGE_LENGTHS.max)));
const window = z
  .tuple([z.number(), z.number(), z.number(), z.number()])
  .check(z.refine(([west, south, east, north]) => west < east && south < north));

export const layout = z.strictObject({
  width: pageLength,
  height: pageLength,
  panels: z.enum(PANEL_SETS),
  layers: z.array(z.string()),
  steps: z.array(z.int().check(z.gte(0))),
  dates: z.optional(z.array(z.union([z.string(), z.number()]))),
  charts: z.array(z.string()),
  columns: z.nullable(z.int().check(z.gte(1), z.lte(MAX_PANELS))),
  sharesScale: z.boolean(),
  projection: z.enum(PROJECTIONS),
  window: z.nullable(window),
  caption: z.string(),
  hidden: z.array(z.enum(FIGURE_PARTS)),
  dpi: z.int().check(z.gte(DOTS_PER_INCH.min), z.lte(DOTS_PER_INCH.max)),
});
