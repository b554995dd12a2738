// Splits delimited text into rows of cells.
import Papa from 'papaparse';
import { InputError } from '../../base/errors';
import { quote } from '../../base/format';
import { isNumberLike } from '../cells/numbers';
import { USER_CHOICE_EVIDENCE, DELIMITERS, type Delimiter, type ReadJob } from '../read-options';
import { HEAD_ROWS } from './layout';

/** Normalised text: lines end in "\n", and each run of spaces that separates cells is a tab. */
export interface DelimitedText {
  text: string;
  separator: string;
  delimiter: Delimiter;
}

const CHUNK_CHARACTERS = 1 << 18;
const SNIFFED_CHARACTERS = 1 << 20;

function hasContent(row: string[]): boolean {
  return row.some((cell) => cell.trim() !== '');
}

function createDelimitedText(text: string, delimiter: Delimiter): DelimitedText {
  if (delimiter !== 'space') return { text, separator: DELIMITERS[delimiter], delimiter };
  const tabbed = text
    .replace(/^[ \t]+|^#[ \t]+|(?<![ \t])[ \t]+$/gm, '')
    .replace(/("[^"\n]*")|[ \t]+/g, (_, quoted?: string) => quoted ?? '\t');
  return { text: tabbed, separator: '\t', delimiter };
}

/** Returns the first HEAD_ROWS non-empty rows. */
export function parseHeadRows({ text, separator }: DelimitedText): string[][] {
  const end = text.indexOf('\n', SNIFFED_CHARACTERS);
  const { data } = Papa.parse<string[]>(end < 0 ? text : text.slice(0, end), {
    delimiter: separator,
    newline: '\n',
    preview: 10 * HEAD_ROWS,
  });
  return data.filter(hasContent).slice(0, HEAD_ROWS);
}

/** Returns the most common number of cells in a row, and the number of rows that have it. */
export function findModalWidth(rows: string[][]): { width: number; rows: number } {
  const counts = new Map<number, number>();
  for (const row of rows) if (row.length > 1) counts.set(row.length, (counts.get(row.length) ?? 0) + 1);
  const [width = 0, count = 0] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [];
  return { width, rows: count };
}

/**
 * Prose has spaces too, so they are a delimiter only if some cells are numeric or quoted, and none has another
 * delimiter.
 */
function isSpaceDelimited(prefix: string): boolean {
  const rows = parseHeadRows(createDelimitedText(prefix.replace(/"[^"\n]*"/g, '0'), 'space'));
  const { width } = findModalWidth(rows);
  const cells = rows
    .filter((row) => row.length === width)
    .slice(-3)
    .flat();
  return cells.some(isNumberLike) && !cells.some((cell) => /[,;|]/.test(cell) && !isNumberLike(cell));
}

/** Chooses the delimiter that splits the first rows most evenly. Papa Parse's detection is misled by decimal commas. */
function guessDelimiter(text: string, job: ReadJob): [Delimiter, string] {
  const prefix = text.slice(0, 2 * SNIFFED_CHARACTERS);
  const candidates = (Object.keys(DELIMITERS) as Delimiter[]).flatMap((delimiter) => {
    const head = parseHeadRows(createDelimitedText(prefix, delimiter));
    const modalWidth = findModalWidth(head);
    const fits = modalWidth.rows > 0 && (delimiter !== 'space' || isSpaceDelimited(prefix));
    // A title may fit a wrong delimiter by chance, so isolating numbers scores slightly more than one extra line.
    const isolatesNumbers = head.slice(-3).some((row) => row.length > 1 && row.some(isNumberLike));
    const score = modalWidth.rows + (isolatesNumbers ? 1.25 : 0) - (delimiter === 'space' ? 0.5 : 0);
    return fits ? [{ delimiter, score, lines: head.length, ...modalWidth }] : [];
  });
  const [best] = candidates.sort((a, b) => b.score - a.score);
  const isGeometryOnly = /^[^\n,;\t]*\n"?(MULTI)?(POINT|POLYGON)\b[^\n]*\)"?\n/i.test(prefix);
  if (isGeometryOnly) return ['tab', 'There is one column, of geometry.'];
  if (best && (best.delimiter !== 'space' || best.rows > best.lines / 2))
    return [
      best.delimiter,
      `It cuts ${best.rows} of the first ${best.lines} lines into ${best.width} cells.`,
    ];
  throw new InputError(
    `${quote(job.name)} is not a table: no columns were found. Save it as CSV, with a header row and one column ` +
      'for each coordinate and value.',
  );
}

export function findDelimiter(contents: string, job: ReadJob): DelimitedText {
  const text = contents.replace(/\r\n?/g, '\n').replace(/^"?sep=."?\n/i, '');
  const [value, evidence] = job.reading.delimiter
    ? [job.reading.delimiter, USER_CHOICE_EVIDENCE]
    : guessDelimiter(text, job);
  job.guesses.push({ setting: 'delimiter', value, evidence });
  return createDelimitedText(text, value);
}

/** Visits each non-empty row. The text is parsed in chunks, so that its cells are never all in memory at once. */
export function forEachRow(
  { text, separator }: DelimitedText,
  job: ReadJob,
  visit: (row: string[]) => void,
): void {
  const parser = new Papa.Parser({ delimiter: separator, newline: '\n' });
  let chunkSize = CHUNK_CHARACTERS;
  for (let start = 0; start < text.length;) {
    const lineEnd = text.indexOf('\n', start + chunkSize);
    const end = lineEnd < 0 ? text.length : lineEnd + 1;
    const { data, errors } = parser.parse(text.slice(start, end), 0, false) as Papa.ParseResult<string[]>;
    // The chunk may have ended inside a quoted cell.
    if (errors[0]?.code === 'MissingQuotes' && end < text.length) {
      chunkSize *= 2;
      continue;
    }
    if (errors.length > 0) {
      const line = text.slice(0, start + errors[0].index!).split('\n').length;
      throw new InputError(
        `${quote(job.name)} is not a table: a quotation mark near line ${line} is not closed properly.`,
      );
    }
    for (const row of data) if (hasContent(row)) visit(row);
    [start, chunkSize] = [end, CHUNK_CHARACTERS];
  }
}
