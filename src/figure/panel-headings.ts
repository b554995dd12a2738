// The letters and headings of a figure's panels.
import { toNamedLayer, stackVertically } from './blocks';
import { translateMarks, type Block } from './marks';
import { FONTS, createParagraph } from './text';

const LETTER_WIDTH = 3.2;

export function getPanelLetter(index: number): string {
  return String.fromCharCode('a'.charCodeAt(0) + index);
}

export function createPanelHeading(index: number, heading: string, width: number): Block {
  const textBlock = createParagraph(heading, FONTS.label, width - LETTER_WIDTH);
  const letter = createParagraph(getPanelLetter(index), FONTS.letter, width);
  const baselineOffset = 0.9 * (FONTS.letter.size - FONTS.label.size);
  const marks = [...letter.marks, translateMarks(textBlock.marks, LETTER_WIDTH, baselineOffset)];
  return { marks, width, height: Math.max(letter.height, textBlock.height + baselineOffset) };
}

/** Makes every block as tall as the tallest, so that what follows them is aligned. */
export function equaliseHeights(blocks: Block[]): Block[] {
  const height = Math.max(...blocks.map((block) => block.height));
  return blocks.map((block) => ({ ...block, height }));
}

export function createPanelLayer(index: number, parts: Block[]): Block {
  return toNamedLayer(`Panel ${getPanelLetter(index)}`, stackVertically(parts, 0.8));
}
