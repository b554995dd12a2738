// Measures and wraps text. The font is Arimo, whose widths are Arial's, so an SVG keeps its layout in either.
import { formatList, quote } from '../base/format';
import { bold, codes, regular } from './generated/font-widths';
import { walkMarks, TEXT_COLOUR, POINT, type Block, type Font, type Mark, type Text } from './marks';

export const FONTS = {
  title: { size: 9 * POINT, isBold: true },
  letter: { size: 8 * POINT, isBold: true },
  label: { size: 7 * POINT },
  small: { size: 6 * POINT },
} satisfies Record<string, Font>;

/** Both are fractions of the font size. */
export const [LEADING, CAPITAL_HEIGHT] = [1.25, 0.72];

const INDEX_OF_CODE = new Map(codes.map((code, i) => [code, i]));
const graphemes = new Intl.Segmenter('en', { granularity: 'grapheme' });

/** On one line, with accents joined to their letters, and without the codes that XML forbids. */
export function sanitiseText(text: string): string {
  return text
    .toWellFormed()
    .normalize('NFC')
    .replace(/[\p{Control}\u2028\u2029\uFFFE\uFFFF]/gu, ' ')
    .replace(/ +/g, ' ');
}

/** In ems. A fallback font draws what Arimo lacks, so that width is an upper estimate. */
function getAdvanceWidth(character: string, isBold: boolean): number {
  const index = INDEX_OF_CODE.get(character.codePointAt(0)!);
  if (index !== undefined) return (isBold ? bold : regular)[index] / 1000;
  if (/[\p{Nonspacing_Mark}\p{Format}]/u.test(character)) return 0;
  return character.codePointAt(0)! >= 0x1100 ? 1.05 : 0.75;
}

export function measureText(text: string, { size, isBold = false }: Font): number {
  return (
    size * [...sanitiseText(text)].reduce((total, character) => total + getAdvanceWidth(character, isBold), 0)
  );
}

export function isInFont(text: string): boolean {
  return [...text].every((character) => INDEX_OF_CODE.has(character.codePointAt(0)!));
}

/** The characters in these marks that the font cannot draw. */
export function listUnsupportedCharacters(marks: Mark[]): string[] {
  const texts = [...walkMarks(marks)].flatMap((mark) => (mark.kind === 'text' ? [...mark.text] : []));
  return [...new Set(texts)].filter((character) => !isInFont(character));
}

export function createText(
  text: string,
  x: number,
  y: number,
  font: Font,
  overrides: Partial<Text> = {},
): Text {
  return { kind: 'text', text: sanitiseText(text).trim(), x, y, fill: TEXT_COLOUR, ...font, ...overrides };
}

/** A word too long for a line, or text written without spaces, breaks between characters. */
export function wrapText(text: string, font: Font, width: number): string[] {
  const fits = (line: string): boolean => measureText(line.trimEnd(), font) <= width;
  const pieces = (sanitiseText(text).match(/[^ ]+ ?/g) ?? []).flatMap((word) =>
    fits(word) ? [word] : Array.from(graphemes.segment(word), ({ segment }) => segment),
  );
  const lines: string[] = [];
  for (const piece of pieces) {
    if (lines.length > 0 && fits(lines.at(-1) + piece)) lines[lines.length - 1] += piece;
    else lines.push(piece);
  }
  return lines.map((line) => line.trim());
}

export function createParagraph(text: string, font: Font, width: number, fill = TEXT_COLOUR): Block {
  const lines = wrapText(text, font, width);
  return {
    marks: lines.map((line, i) => createText(line, 0, font.size * (0.9 + i * LEADING), font, { fill })),
    width: Math.max(0, ...lines.map((line) => measureText(line, font))),
    height: lines.length * font.size * LEADING,
  };
}

/** Where a line begins, along its baseline from its anchor. */
export function getAnchorOffset(mark: Text): number {
  return -measureText(mark.text, mark) * { start: 0, middle: 0.5, end: 1 }[mark.anchor ?? 'start'];
}

/** Lists the characters with their code points, since the reader's font may lack them too. */
export function describeCharacters(characters: string[]): string {
  const formatCodePoint = (character: string): string =>
    character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0');
  return formatList(
    characters.map((character) => `${quote(character)} (U+${formatCodePoint(character)})`),
    8,
  );
}
