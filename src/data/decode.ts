// Detects a file's character encoding and decodes it.
import { InputError } from '../base/errors';
import { quote } from '../base/format';
import { createInfoNotice, createWarningNotice } from '../base/notice';
import { createDecoder, resolveEncoding, guessCodePage, WESTERN_ENCODING } from './code-pages';
import { USER_CHOICE_EVIDENCE, type ReadJob } from './read-options';

const SNIFFED_BYTES = 4096;
const SAMPLED_BYTES = 20_000;
const MAX_WORD_PREFIX = 24;
const SPACE = 0x20;

/** Detects UTF-16 by its byte-order mark or, in Latin text, by a zero in every other byte. */
function detectUtf16(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const zeros = [0, 0];
  head.forEach((byte, i) => (zeros[i % 2] += Number(byte === 0)));
  if (zeros[1] > head.length / 3 && zeros[0] < head.length / 20) return 'utf-16le';
  if (zeros[0] > head.length / 3 && zeros[1] < head.length / 20) return 'utf-16be';
  return undefined;
}

/** Returns the words that contain non-ASCII bytes, separated by spaces. Only they distinguish encodings. */
function extractNonAsciiWords(bytes: Uint8Array): Uint8Array {
  const words: number[] = [];
  const isLetter = (offset: number): boolean => bytes[offset] >= 0x40;
  for (let offset = 0; offset < bytes.length && words.length < SAMPLED_BYTES; offset++) {
    if (bytes[offset] < 0x80) continue;
    let start = offset;
    while (offset - start < MAX_WORD_PREFIX && isLetter(start - 1)) start--;
    while (offset - start < SAMPLED_BYTES && isLetter(offset)) offset++;
    words.push(...bytes.subarray(start, offset), SPACE);
  }
  return Uint8Array.from(words);
}

/** An encoding that the file declares. `source` names the declaration, for the evidence shown to the user. */
export interface DeclaredEncoding {
  encoding: string;
  source: string;
}

/** `bytes` are all the text that is to be decoded. */
export async function chooseEncoding(
  bytes: Uint8Array,
  job: ReadJob,
  declared?: DeclaredEncoding,
): Promise<string> {
  const recordGuess = (value: string, evidence: string): string => {
    job.guesses.push({ setting: 'encoding', value, evidence });
    return value;
  };
  const requested = job.reading.encoding;
  if (requested !== undefined) {
    const encoding = resolveEncoding(requested);
    if (encoding) return recordGuess(encoding, USER_CHOICE_EVIDENCE);
    throw new InputError(
      `There is no encoding ${quote(requested)}. Give one such as utf-8, windows-1250 or shift_jis.`,
    );
  }
  if (declared) return recordGuess(declared.encoding, `${declared.source} says so.`);
  const words = extractNonAsciiWords(bytes);
  if (words.length === 0) return recordGuess('utf-8', 'Every character is plain ASCII.');

  const asUtf8 = createDecoder('utf-8')(words);
  const invalidCount = asUtf8.match(/\ufffd/g)?.length ?? 0;
  if (invalidCount === 0) return recordGuess('utf-8', 'Its accented letters and signs are valid UTF-8.');
  if (asUtf8.match(/[^ -\x7f]/g)!.length >= 3 * invalidCount) {
    job.notices.push(
      createWarningNotice('The file is UTF-8 but for a few damaged characters, which are shown as \ufffd.'),
    );
    return recordGuess('utf-8', 'Most of its accented letters are valid UTF-8.');
  }
  const page = await guessCodePage(words);
  const examples = [...new Set(createDecoder(page)(words).trim().split(' '))]
    .slice(0, 3)
    .map(quote)
    .join(', ');
  const message = `The file is not UTF-8, so it was read as ${page.replace(/^w/, 'W')}. Check the letters in ${examples}.`;
  job.notices.push((page === WESTERN_ENCODING ? createInfoNotice : createWarningNotice)(message));
  return recordGuess(page, `It is not UTF-8, and this gives ${examples}.`);
}

function isControl(character: string): boolean {
  return character < '\t' || (character > '\r' && character < '\x1a');
}

function findDeclaredEncoding(bytes: Uint8Array): DeclaredEncoding | undefined {
  const utf16Encoding = detectUtf16(bytes);
  if (utf16Encoding) return { encoding: utf16Encoding, source: 'The pattern of its bytes' };
  const prefix = createDecoder('utf-8')(bytes.subarray(0, 200));
  const encoding = resolveEncoding(/^<\?xml[^>]*encoding=["']([^"']+)/.exec(prefix)?.[1] ?? '');
  return encoding && !encoding.startsWith('utf') ? { encoding, source: 'Its first line' } : undefined;
}

/** Decodes a file to text. Throws an InputError if it is binary. */
export async function decodeText(bytes: Uint8Array, job: ReadJob): Promise<string> {
  const declared = findDeclaredEncoding(bytes);
  const head = createDecoder(declared?.encoding ?? WESTERN_ENCODING)(bytes.subarray(0, SNIFFED_BYTES));
  // Old programs leave a few padding bytes at the end.
  if ([...head.replace(/\0+$/, '')].some(isControl)) {
    throw new InputError(
      `${quote(job.name)} is not a table: it is a binary file of no format that Isopleth reads. Save the data as CSV or GeoPackage.`,
    );
  }
  const text = createDecoder(await chooseEncoding(bytes, job, declared))(bytes);
  let end = text.length;
  while (text[end - 1] === '\0' || text[end - 1] === '\x1a') end--;
  return text.slice(/^\uFEFF*/.exec(text)![0].length, end);
}
