// Where there is no Arial, another font would overrun the lines. So an SVG carries those parts of Arimo that it uses.
import { walkMarks, type Mark } from './marks';

export const FONT_FAMILY = "Arial, Arimo, 'Liberation Sans', Helvetica, sans-serif";

export async function createFontRules(marks: Mark[]): Promise<string> {
  const { faces } = await import('./generated/font-faces');
  const texts = [...walkMarks(marks)].filter((mark) => mark.kind === 'text');
  return faces
    .filter(({ weight, range }) => {
      const inRange = new RegExp(`[${range.replace(/(?:U\+)?(\w+),?/g, '\\u{$1}')}]`, 'u');
      return texts.some(({ text, isBold }) => weight === (isBold ? 700 : 400) && inRange.test(text));
    })
    .map(
      ({ weight, range, woff2 }) =>
        `@font-face{font-family:Arimo;font-weight:${weight};unicode-range:${range};src:url(data:font/woff2;base64,${woff2})}`,
    )
    .join('\n');
}
