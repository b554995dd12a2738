import type { ShownLayer } from './scene';

/** The names of the fitted columns, by their role. */
export type Roles = Record<string, string[] | undefined>;

/** The variable's name, with its unit. */
export function getLegendTitle({ title, field }: ShownLayer): string {
  return title ?? field.label;
}
