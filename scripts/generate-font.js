// The figure's font in two forms: its widths, to lay text out with no browser, and its small web files, to go in an SVG.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { create } from '@cantoo/fontkit';
import { writeGenerated } from './write-generated.js';

const require = createRequire(import.meta.url);

/** These need reordering or positioning, which only a browser does here. */
const NEEDS_SHAPING = /[\p{Script=Hebrew}\p{Mark}\p{Control}]/u;

export function generateFontWidths() {
  const fonts = ['400Regular', '700Bold'].map((face) =>
    create(readFileSync(require.resolve(`@expo-google-fonts/arimo/${face}/Arimo_${face}.ttf`))),
  );
  const codes = fonts[0].characterSet.filter(
    (code) =>
      fonts.every((font) => font.hasGlyphForCodePoint(code)) &&
      !NEEDS_SHAPING.test(String.fromCodePoint(code)),
  );
  const [regular, bold] = fonts.map((font) =>
    codes.map((code) => Math.round((1000 * font.glyphForCodePoint(code).advanceWidth) / font.unitsPerEm)),
  );
  writeGenerated(
    'src/figure/generated/font-widths.ts',
    Object.entries({ codes, regular, bold })
      .map(([name, values]) => `export const ${name}: number[] = ${JSON.stringify(values)};\n`)
      .join(''),
  );
}

const SUBSETS = ['latin', 'latin-ext', 'greek', 'cyrillic', 'vietnamese'];

export function generateFontFaces() {
  const ranges = require('@fontsource/arimo/unicode.json');
  const faces = SUBSETS.flatMap((subset) =>
    [400, 700].map((weight) => ({
      weight,
      range: ranges[subset],
      woff2: readFileSync(
        require.resolve(`@fontsource/arimo/files/arimo-${subset}-${weight}-normal.woff2`),
        'base64',
      ),
    })),
  );
  writeGenerated('src/figure/generated/font-faces.ts', `export const faces = ${JSON.stringify(faces)};\n`);
}
