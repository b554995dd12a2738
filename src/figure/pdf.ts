// A figure as a one-page PDF, with its font embedded and each named group an optional content layer.
import * as fontkit from '@cantoo/fontkit';
import { PDFDocument, PDFHexString, PDFName, type PDFFont, type PDFPage, type PDFRef } from '@cantoo/pdf-lib';
import { rgb } from 'd3-color';
import { RADIANS } from '../geo/globe';
import type { Position } from '../geo/polygon';
import {
  POINT,
  roundLength,
  type Dot,
  type Figure,
  type Group,
  type Mark,
  type Paint,
  type Picture,
  type Text,
} from './marks';
import { isInFont, getAnchorOffset, sanitiseText } from './text';

export interface FontFiles {
  regular: ArrayBuffer;
  bold: ArrayBuffer;
}

/** How far the handles of a Bézier curve reach to make a quarter of a unit circle. */
const KAPPA = 0.5523;

const formatNumbers = (...values: number[]): string => values.map(roundLength).join(' ');

function formatColour(hex: string): string {
  const { r, g, b } = rgb(hex);
  return formatNumbers(r / 255, g / 255, b / 255);
}

function formatPath(lines: Position[][], isClosed = false): string {
  const formatLine = (line: Position[]): string =>
    line.map((point, i) => `${formatNumbers(...point)} ${i ? 'l' : 'm'}`).join(' ') + (isClosed ? ' h' : '');
  return lines.map(formatLine).join('\n');
}

function formatCircle({ x, y, radius: r }: Dot): string {
  const k = KAPPA * r;
  return (
    `${formatNumbers(x + r, y)} m ${formatNumbers(x + r, y + k, x + k, y + r, x, y + r)} c ` +
    `${formatNumbers(x - k, y + r, x - r, y + k, x - r, y)} c ${formatNumbers(x - r, y - k, x - k, y - r, x, y - r)} c ` +
    `${formatNumbers(x + k, y - r, x + r, y - k, x + r, y)} c h`
  );
}

/** Turns marks into operators, and gives the page the resources that they name. */
class PdfWriter {
  readonly layers = new Map<string, { key: string; reference: PDFRef }>();
  private readonly opacities = new Map<number, PDFName>();

  constructor(
    private readonly page: PDFPage,
    private readonly fonts: { font: PDFFont; key: PDFName }[],
    private readonly rasteriseText: (text: Text) => Mark,
  ) {}

  draw(mark: Mark): string {
    if (mark.kind === 'group') return this.formatGroup(mark);
    if (mark.kind === 'picture') return this.formatImage(mark);
    if (mark.kind === 'text')
      return isInFont(mark.text) ? this.formatText(mark) : this.draw(this.rasteriseText(mark));
    if (mark.kind === 'dot') return this.formatPaint(formatCircle(mark), mark);
    return mark.lines.length > 0 ? this.formatPaint(formatPath(mark.lines, mark.isClosed), mark) : '';
  }

  private formatOpacity(opacity = 1): string {
    if (opacity === 1) return '';
    const { node, doc } = this.page;
    if (!this.opacities.has(opacity))
      this.opacities.set(opacity, node.newExtGState('G', doc.context.obj({ ca: opacity, CA: opacity })));
    return `${this.opacities.get(opacity)} gs `;
  }

  private formatPaint(outline: string, { fill, stroke, weight = 0, dash, opacity }: Paint): string {
    const filling = fill ? `${formatColour(fill)} rg ` : '';
    const stroking = stroke ? `${formatColour(stroke)} RG ${formatNumbers(weight)} w ` : '';
    const dashes = dash ? `[${formatNumbers(...dash)}] 0 d ` : '';
    // Filled and stroked at once, a faded stroke would knock out the fill under it, as it does not in SVG.
    const passes = [fill && `${outline} f`, stroke && `${outline} S`].filter(Boolean).join(' ');
    return `q ${this.formatOpacity(opacity)}${filling}${stroking}${dashes}${passes} Q\n`;
  }

  private formatText(mark: Text): string {
    const { font, key } = this.fonts[Number(mark.isBold ?? false)];
    const angle = (mark.angle ?? 0) * RADIANS;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const matrix = formatNumbers(
      cos,
      sin,
      sin,
      -cos,
      mark.x + cos * getAnchorOffset(mark),
      mark.y + sin * getAnchorOffset(mark),
    );
    return `BT ${formatColour(mark.fill)} rg ${key} ${formatNumbers(mark.size)} Tf ${matrix} Tm ${font.encodeText(mark.text)} Tj ET\n`;
  }

  private formatImage({ box, pixels: { width, height, data }, opacity }: Picture): string {
    const [colours, alphas] = [new Uint8Array(3 * width * height).fill(255), new Uint8Array(width * height)];
    for (let pixel = 0; pixel < alphas.length; pixel++) {
      alphas[pixel] = data[4 * pixel + 3];
      for (let channel = 0; channel < 3 && alphas[pixel]; channel++)
        colours[3 * pixel + channel] = data[4 * pixel + channel];
    }
    const {
      node,
      doc: { context },
    } = this.page;
    const shape = { Type: 'XObject', Subtype: 'Image', Width: width, Height: height, BitsPerComponent: 8 };
    const SMask = context.register(context.flateStream(alphas, { ...shape, ColorSpace: 'DeviceGray' }));
    const image = context.register(
      context.flateStream(colours, { ...shape, ColorSpace: 'DeviceRGB', SMask }),
    );
    const matrix = formatNumbers(box.width, 0, 0, -box.height, box.x, box.y + box.height);
    return `q ${this.formatOpacity(opacity)}${matrix} cm ${node.newXObject('I', image)} Do Q\n`;
  }

  private getLayerKey(name: string): string {
    const { context } = this.page.doc;
    if (!this.layers.has(name)) {
      const reference = context.register(context.obj({ Type: 'OCG', Name: PDFHexString.fromText(name) }));
      this.layers.set(name, { key: `L${this.layers.size}`, reference });
    }
    return this.layers.get(name)!.key;
  }

  private formatGroup({ name, marks, clip, shift }: Group): string {
    const contents = marks.map((mark) => this.draw(mark)).join('');
    if (!contents || clip?.length === 0) return '';
    const translation = shift ? `1 0 0 1 ${formatNumbers(...shift)} cm ` : '';
    const body = `q ${translation}${clip ? `${formatPath(clip, true)} W n` : ''}\n${contents}Q\n`;
    return name ? `/OC /${this.getLayerKey(name)} BDC\n${body}EMC\n` : body;
  }
}

function declareLayers({ doc, node }: PDFPage, layers: PdfWriter['layers']): void {
  const entries = [...layers.values()];
  const references = entries.map(({ reference }) => reference);
  const properties = Object.fromEntries(entries.map(({ key, reference }) => [key, reference]));
  node.normalizedEntries().Resources.set(PDFName.of('Properties'), doc.context.obj(properties));
  doc.catalog.set(
    PDFName.of('OCProperties'),
    doc.context.obj({ OCGs: references, D: { Order: references.toReversed(), ON: references } }),
  );
}

/** `rasteriseText` replaces a line that has characters which the font lacks. */
export async function writePdf(
  figure: Figure,
  { regular, bold }: FontFiles,
  rasteriseText: (text: Text) => Mark,
): Promise<Blob> {
  const pdf = await PDFDocument.create();
  pdf.registerFontkit(fontkit);
  pdf.setTitle(sanitiseText(figure.title));
  pdf.setCreator('Isopleth');
  const page = pdf.addPage([figure.width / POINT, figure.height / POINT]);
  const fonts = [];
  for (const [customName, file] of Object.entries({ Arimo: regular, 'Arimo-Bold': bold })) {
    const font = await pdf.embedFont(file, { subset: true, customName, features: { liga: false } });
    fonts.push({ font, key: page.node.newFontDictionary('F', font.ref) });
  }
  const writer = new PdfWriter(page, fonts, rasteriseText);
  const scale = (1 / POINT).toFixed(6);
  const toMillimetres = `${scale} 0 0 -${scale} 0 ${formatNumbers(page.getHeight())} cm 1 j\n`;
  const contents = toMillimetres + figure.marks.map((mark) => writer.draw(mark)).join('');
  page.node.addContentStream(pdf.context.register(pdf.context.flateStream(contents)));
  declareLayers(page, writer.layers);
  return new Blob([(await pdf.save({ useObjectStreams: false })) as Uint8Array<ArrayBuffer>], {
    type: 'application/pdf',
  });
}
