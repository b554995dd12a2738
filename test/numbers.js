import Papa from 'papaparse';

export function findMaxDifference(actual, expected) {
  const [a, b] = [actual, expected].map((values) => (typeof values === 'number' ? [values] : [...values]));
  if (a.length !== b.length || a.length === 0) return Infinity;
  return a.reduce((max, value, i) => Math.max(max, Object.is(value, b[i]) ? 0 : Math.abs(value - b[i])), 0);
}

/** A CSV's columns by name: numbers where they can be, NaN for blanks. */
export function parseColumns(text) {
  const { data, meta } = Papa.parse(text, {
    header: true,
    skipEmptyLines: true,
    transformHeader: (name) => name.trim(),
  });
  const parseCell = (cell) => (cell.trim() === '' ? NaN : Number.isNaN(Number(cell)) ? cell : Number(cell));
  return Object.fromEntries(meta.fields.map((name) => [name, data.map((row) => parseCell(row[name]))]));
}

export function toCsv(columns) {
  const names = Object.keys(columns);
  const rows = Array.from(columns[names[0]], (_, i) =>
    names.map((name) => (Number.isNaN(columns[name][i]) ? '' : columns[name][i])),
  );
  return Papa.unparse([names, ...rows]);
}

export function getRangeWidth(values) {
  const present = values.filter((value) => !Number.isNaN(value));
  return present.reduce((a, b) => Math.max(a, b)) - present.reduce((a, b) => Math.min(a, b));
}
