import { version } from '../../../package.json';
import { formatList } from '../../base/format';
import type { Notice } from '../../base/notice';
import type { Grid } from '../../geo/grid';
import type { Field } from '../../models/result';
import type { QueryContext } from '../queries/query';
import type { Analysis } from '../pipeline/fit';

/** The surface to trace, and the levels, which the map's style determines. */
export interface ContourChoice {
  layer: string;
  levels: number[];
}

/**
 * A surface that a drawer tab shows in place of the fit's. An exceedance probability can be computed for any cell and
 * time step; any other surface is passed as it is drawn.
 */
export type DrawerSurface = { threshold: number } | { field: Field; grid: Grid; cells: Int32Array };

/** What the page has on show, as far as exports depend on it. */
export interface ShownMap {
  contours?: ContourChoice;
  drawerSurface?: DrawerSurface;
}

export interface ExportJob extends ShownMap {
  query: QueryContext;
  analysis: Analysis;
}

/** A file, with whatever its reader should be told of it. */
export interface ExportedFile {
  blob: Blob;
  notices: Notice[];
}

export const SOFTWARE = `Isopleth ${version}`;

export function createExportedFile(contents: string | Blob, notices: Notice[] = []): ExportedFile {
  return { blob: new Blob([contents]), notices };
}

/** Such as "Kriging of zinc on elev". */
export function describeAnalysis({ model, recipe: { roles } }: Analysis): string {
  const predictors = roles.predictors?.length ? ` on ${formatList(roles.predictors)}` : '';
  return `${model.title} of ${formatList([...roles.response, ...(roles.variables ?? [])])}${predictors}`;
}

/** For a file's own metadata, so that what was said of it travels with it. */
export function createComment(notices: Notice[]): { comment?: string } {
  return notices.length > 0 ? { comment: notices.map(({ message }) => message).join(' ') } : {};
}
