import { computePointBounds, couldBeDegrees } from '../geo/bounds';
import type { NumberColumn, Table } from './table';

export interface CoordinatePair {
  x: string;
  y: string;
  /** Whether the column names denote longitude and latitude. */
  namedAsDegrees: boolean;
  fitsDegrees: boolean;
}

/** Words that name each axis, the most reliable first. */
const AXIS_WORDS: { x: RegExp; y: RegExp; namedAsDegrees: boolean }[] = [
  {
    x: /^(lon|lng|long|longitud[e]?|lond?d|länge)$/,
    y: /^(lat|latitud[e]?|latd?d|breite)$/,
    namedAsDegrees: true,
  },
  {
    x: /^(x|xcoord|coordx|xcoordinate|utmx|xutm)$/,
    y: /^(y|ycoord|coordy|ycoordinate|utmy|yutm)$/,
    namedAsDegrees: false,
  },
  {
    x: /^(east|easting|eastings|rechtswert)$/,
    y: /^(north|northing|northings|hochwert)$/,
    namedAsDegrees: false,
  },
];

function splitWords(name: string): string[] {
  const spaced = name
    .normalize('NFKC')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase();
  return spaced.split(/[^\p{L}\p{N}]+/u).filter(Boolean);
}

export function isCoordinateName(name: string): boolean {
  return splitWords(name).some((word) => AXIS_WORDS.some(({ x, y }) => x.test(word) || y.test(word)));
}

/** Pairs whose names differ only in the axis word, such as x_coord and y_coord; the shortest names first. */
function findPairsByName(
  columns: NumberColumn[],
  words: { x: RegExp; y: RegExp },
): [NumberColumn, NumberColumn][] {
  const findAxisColumns = (axis: RegExp): { column: NumberColumn; rest: string }[] =>
    columns
      .filter((column) => splitWords(column.name).some((word) => axis.test(word)))
      .map((column) => ({
        column,
        rest: splitWords(column.name)
          .filter((word) => !axis.test(word))
          .join(' '),
      }))
      .sort((a, b) => a.rest.length - b.rest.length);
  const ys = findAxisColumns(words.y);
  return findAxisColumns(words.x).flatMap((x): [NumberColumn, NumberColumn][] => {
    const y = ys.find(({ rest }) => rest === x.rest);
    return y && y.column !== x.column ? [[x.column, y.column]] : [];
  });
}

/** The pairs of columns that look like coordinates, the likeliest first. */
export function guessCoordinatePairs(table: Table): CoordinatePair[] {
  // A coordinate column with a non-numeric entry is still a candidate, so that the later error can name that entry.
  const columns = table.columns.flatMap((column): NumberColumn[] => {
    if (column.type === 'number') return [column];
    return column.type === 'text' && column.nonNumericRows
      ? [{ name: column.name, type: 'number', values: new Float64Array() }]
      : [];
  });
  return AXIS_WORDS.flatMap((words) =>
    findPairsByName(columns, words).map(([x, y]) => ({
      x: x.name,
      y: y.name,
      namedAsDegrees: words.namedAsDegrees,
      fitsDegrees: couldBeDegrees(computePointBounds({ x: x.values, y: y.values })),
    })),
  );
}
