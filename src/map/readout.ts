// The text of the map's hover box. A row's values and a cell's values are never listed under one heading.
import { formatLabel } from '../analysis/views/field-titles';
import type { Style } from '../analysis/recipe/style';
import { formatExact, formatWithinRange } from '../base/format';
import { getRowNumber } from '../data/row-numbers';
import type { Field } from '../models/result';
import { range } from '../numeric/statistics';
import type { Probe } from './probe';
import type { Scene, ShownLayer } from './scene';

export interface ReadoutLine {
  label: string;
  value: string;
}

export interface ReadoutSection {
  /** Empty if the box has only the surface's values. */
  heading: string;
  lines: ReadoutLine[];
}

const rangeWidths = new WeakMap<Float64Array, number>();

/** A value of the file in full, and a result to the precision that the field's range needs. */
export function formatFieldValue({ name, values, categories }: Field, index: number): string {
  const value = values[index];
  if (categories?.[value]) return categories[value].label;
  if (!rangeWidths.has(values)) {
    const [min, max] = range(values);
    rangeWidths.set(values, max - min);
  }
  return (name === 'observed' ? formatExact : formatWithinRange)(value, rangeWidths.get(values)!);
}

/** The field `name`, then those that give its uncertainty, as far as `fields` has them. */
function selectCompanions({ name, quantity, mask }: Field, fields: Field[]): Field[] {
  const term = quantity.term?.name;
  const companions =
    term === undefined
      ? ['mean', 'sd', 'fitted']
      : [`beta_${term}`, `se_${term}`, `t_${term}`, mask ?? `significant_${term}`];
  return [...new Set([name, ...companions])].flatMap(
    (companion) => fields.find((field) => field.name === companion) ?? [],
  );
}

function readLines(fields: Field[], index: number, units: Style['units']): ReadoutLine[] {
  return fields.map((field) => ({ label: formatLabel(field, units), value: formatFieldValue(field, index) }));
}

function readRow(
  scene: Scene,
  layer: ShownLayer,
  rowFields: Field[],
  row: number,
  units: Style['units'],
): ReadoutLine[] {
  const { field, surface, siteFields, observed } = layer;
  const { timeSlice } = scene;
  if (timeSlice && !surface && !siteFields && field.isTimeless) return readLines([field], row, units);
  const siteLines = siteFields ? readLines(selectCompanions(field, siteFields), row, units) : [];
  if (Number.isNaN(observed.values[row]))
    return [
      ...siteLines,
      { label: timeSlice ? 'No value at this step' : 'Missing, or left out of the fit', value: '' },
    ];
  const sliceField = (rowField: Field): Field => timeSlice?.toSiteField(rowField) ?? rowField;
  const results = siteFields ? [] : selectCompanions(field, rowFields).map(sliceField);
  const counts = rowFields.filter(({ name }) => name === 'observed').map(sliceField);
  const fields = [...(surface || siteFields ? [] : [field]), ...results, observed, ...counts];
  const distinct = fields.filter(({ name }, i) => fields.findIndex((other) => other.name === name) === i);
  return [...siteLines, ...readLines(distinct, row, units)];
}

function describeRow({ geometry, timeSlice }: Scene, index: number): string {
  const [label, row] = [geometry.labels?.[index], timeSlice ? timeSlice.rows[index] : index];
  const isNamed = label != null && !Number.isNaN(label);
  if (row < 0) return isNamed ? String(label) : '';
  const rowNumber = getRowNumber(geometry, row);
  return isNamed ? `${label} (row ${rowNumber})` : `Row ${rowNumber}`;
}

/** `rowFields` have a value for each row of the table. */
export function buildReadout(
  scene: Scene,
  rowFields: Field[],
  { row, cell }: Probe,
  units: Style['units'],
): ReadoutSection[] {
  const { layer } = scene;
  const sections: ReadoutSection[] = [];
  if (row !== undefined)
    sections.push({
      heading: describeRow(scene, row),
      lines: layer ? readRow(scene, layer, rowFields, row, units) : [],
    });
  if (layer?.surface && cell !== undefined) {
    const { field, surface } = layer;
    const others = selectCompanions(field, surface.fields).filter(({ name }) => name !== field.name);
    sections.push({
      heading: row === undefined ? '' : 'Surface at the pointer',
      lines: readLines([field, ...others], cell, units),
    });
  }
  return sections;
}
