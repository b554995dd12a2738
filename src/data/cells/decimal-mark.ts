// Infers each column's decimal mark, which decides whether "1,250" and "1.250" are near one or near a thousand. The
// evidence is the column's entries first, then the other columns, and then the delimiter.
import { quote } from '../../base/format';
import { createFix, createInfoNotice, createWarningNotice, type Fix } from '../../base/notice';
import type { RawColumn, RawTable } from '../raw-table';
import { USER_CHOICE_EVIDENCE, type DecimalMark, type ReadJob } from '../read-options';
import { isMostlyNumbers } from './infer-column';
import { extractCensoringLimit, inferMarkFromCell, stripUnit } from './numbers';

/** An example entry that implies each decimal mark, and one that is valid with either. */
type Evidence = Partial<Record<DecimalMark | 'either', string>>;

function createDecimalMarkFix(example: string, mark: DecimalMark): Fix {
  const isDecimal = example.includes(mark === 'point' ? '.' : ',');
  const interpretation = isDecimal ? example.replace(',', '.') : example.replace(/[.,]/, '');
  return createFix(`It is ${interpretation}`, 'decimal', mark);
}

function collectEvidence({ cells }: RawColumn): Evidence {
  const evidence: Evidence = {};
  if (!Array.isArray(cells) || !isMostlyNumbers(cells)) return evidence;
  const counts = { point: 0, comma: 0, either: 0 };
  for (const cell of cells) {
    if (typeof cell !== 'string' || !/[.,．，]/.test(cell)) continue;
    const entry = cell.trim();
    const impliedMark = inferMarkFromCell(extractCensoringLimit(entry) ?? stripUnit(entry));
    if (impliedMark && counts[impliedMark]++ === 0) evidence[impliedMark] = entry;
  }
  // A few entries typed with the other mark are then reported as text among the numbers.
  delete evidence[counts.comma > counts.point ? 'point' : 'comma'];
  return evidence;
}

function inferFileMark(
  columnEvidence: Evidence[],
  { delimiter, pointExample }: RawTable,
  job: ReadJob,
): DecimalMark | undefined {
  const findExample = (kind: keyof Evidence): string | undefined =>
    columnEvidence.find((evidence) => evidence[kind])?.[kind];
  const [point, comma] = [findExample('point') ?? pointExample, findExample('comma')];
  const ambiguousEntries = columnEvidence
    .filter((evidence) => !evidence.point && !evidence.comma)
    .flatMap(({ either }) => either ?? []);
  const recordGuess = (value: DecimalMark | undefined, evidence: string): DecimalMark | undefined => {
    job.guesses.push({ setting: 'decimal', value: value ?? '', evidence });
    return value;
  };
  if (job.reading.decimal) return recordGuess(job.reading.decimal, USER_CHOICE_EVIDENCE);

  const isComma =
    comma !== undefined && (point === undefined || (delimiter !== ',' && delimiter !== undefined));
  const mark = isComma ? 'comma' : 'point';
  const withComma = ambiguousEntries.find((entry) => entry.includes(','));
  if (withComma && !point && !comma && delimiter !== ',')
    return recordGuess(undefined, `${quote(withComma)} could be read either way.`);
  const example = withComma ?? ambiguousEntries[0];
  const isUncertain = example && (point ? comma : !comma && (withComma || delimiter === ';'));
  if (isUncertain) {
    const alternativeFix = createDecimalMarkFix(example, isComma ? 'point' : 'comma');
    job.notices.push(
      createWarningNotice(
        `${quote(example)} could be read two ways, and was read with a decimal ${mark}.`,
        alternativeFix,
      ),
    );
  } else if (isComma) {
    job.notices.push(
      createInfoNotice(
        'Commas in numbers were read as decimal marks, and points as in 1.250 as thousands marks.',
      ),
    );
  }
  const decisiveEntry = isComma ? comma : point;
  if (decisiveEntry)
    return delimiter || isComma
      ? recordGuess(mark, `${quote(decisiveEntry)} can be read no other way.`)
      : mark;
  return example
    ? recordGuess(mark, `Nothing contradicts it, though ${quote(example)} could be read either way.`)
    : mark;
}

/** Returns each column's decimal mark, or undefined where it is ambiguous and the user must choose. */
export function inferDecimalMarks(raw: RawTable, job: ReadJob): (DecimalMark | undefined)[] {
  const columnEvidence = raw.columns.map(collectEvidence);
  const defaultMark = inferFileMark(columnEvidence, raw, job);
  return columnEvidence.map(({ point, comma, either }, i) => {
    if (point ?? comma) return point ? 'point' : 'comma';
    if (defaultMark || !either?.includes(',')) return defaultMark ?? 'point';
    job.notices.push(
      createWarningNotice(
        `Is the comma in ${quote(either)} a decimal mark? ${quote(raw.columns[i].name)} is text until you say.`,
        createDecimalMarkFix(either, 'comma'),
        createDecimalMarkFix(either, 'point'),
      ),
    );
    return undefined;
  });
}
