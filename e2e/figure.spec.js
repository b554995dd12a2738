import { PNG } from 'pngjs';
import { getColourDistance, hasPoppler, runPoppler, rasterisePdf, readSvg } from '../test/figures.js';
import { expect, test } from './studio.js';

const getPixel = ({ data, width }, x, y) => [...data.subarray(4 * (y * width + x), 4 * (y * width + x) + 3)];
const isVivid = (colour) => Math.max(...colour) - Math.min(...colour) > 40;

/** Finds the surface by its saturated colours. `colourAt` takes fractions of its bounding box. */
function findSurface(png) {
  const box = [Infinity, Infinity, 0, 0];
  const stride = Math.ceil(png.width / 1200);
  for (let y = 0; y < png.height; y += stride) {
    for (let x = 0; x < png.width; x += stride) {
      if (!isVivid(getPixel(png, x, y))) continue;
      box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y));
    }
  }
  const [width, height] = [box[2] - box[0], box[3] - box[1]];
  return {
    shape: height / width,
    colourAt: ([offsetX, v]) =>
      getPixel(png, Math.round(box[0] + offsetX * width), Math.round(box[1] + v * height)),
  };
}

/** Rasterises with Chromium's own SVG renderer, which is independent of the PNG export. */
async function rasteriseSvg(page, svg) {
  const address = await page.evaluate(async (text) => {
    const image = Object.assign(new Image(), {
      src: URL.createObjectURL(new Blob([text], { type: 'image/svg+xml' })),
    });
    await image.decode();
    const canvas = Object.assign(document.createElement('canvas'), {
      width: 3 * image.width,
      height: 3 * image.height,
    });
    canvas.getContext('2d', { willReadFrequently: true }).drawImage(image, 0, 0, canvas.width, canvas.height);
    return canvas.toDataURL();
  }, svg);
  return PNG.sync.read(Buffer.from(address.split(',')[1], 'base64'));
}

/** Returns the title's width in millimetres, as Chromium lays it out. */
function measureSvgTitle(page, svg) {
  return page.evaluate(async (text) => {
    const container = Object.assign(document.body.appendChild(document.createElement('div')), {
      innerHTML: text,
    });
    container.getBoundingClientRect();
    await document.fonts.ready;
    const width = container.querySelector('text').getComputedTextLength();
    container.remove();
    return width;
  }, svg);
}

function measurePdfTitle(pdf) {
  const [, left, right] = /<line xMin="(.*?)".*?xMax="(.*?)"/.exec(
    runPoppler('pdftotext', pdf, '-bbox-layout', '-', '-'),
  );
  return ((right - left) * 25.4) / 72;
}

test.describe(() => {
  test.use({ deviceScaleFactor: 1 });

  test('the screen, the PNG, the SVG and the PDF have the same colours at the same places', async ({
    studio,
    page,
  }) => {
    test.skip(!hasPoppler, 'Poppler is not installed');
    await studio.openExample('Meuse soil');
    await studio.openTab('Style');
    await page.getByRole('switch', { name: 'Show the data over it' }).uncheck();
    const setOverlays = (visibility) =>
      page
        .locator('.map-pane > :not(.map)')
        .evaluateAll((all, to) => all.forEach(({ style }) => (style.visibility = to)), visibility);
    await setOverlays('hidden');
    const screen = await page.locator('.map').screenshot();
    await setOverlays('');
    const onScreen = findSurface(PNG.sync.read(screen));

    // Wider than one tile of the canvas, with the seam through the surface.
    await studio.getButton('Export').click();
    await studio.selectOption('Size', '180');
    await page.getByLabel('Height in mm').fill('80');
    await studio.selectOption('Projection', 'mercator');
    for (const part of ['Legend', 'Locator', 'Caption'])
      await page.getByRole('checkbox', { name: part }).uncheck();
    const title = '<i>Zink</i> in Maastricht, Ωμέγα';
    await page.getByRole('textbox', { name: 'Title' }).fill(title);
    const [png, svg, pdf] = [
      await studio.downloadBytes('PNG'),
      await studio.downloadText('SVG'),
      await studio.downloadBytes('PDF'),
    ];
    // The app's policy would not let its own page show the SVG.
    const viewer = await page.context().newPage();
    const pictures = {
      PNG: PNG.sync.read(png),
      SVG: await rasteriseSvg(viewer, svg),
      PDF: rasterisePdf(pdf, 200),
    };
    expect([pictures.PNG.width, pictures.PNG.height]).toEqual([4252, 1890]);
    expect(png.readUInt32BE(png.indexOf('pHYs') + 4) * 0.0254).toBeCloseTo(600, 1);
    expect(await measureSvgTitle(viewer, svg)).toBeCloseTo(measurePdfTitle(pdf), 0);
    expect(readSvg(svg).words('Title')).toEqual([title]);
    expect(runPoppler('pdftotext', pdf, '-', '-').toString()).toContain(title);

    const listNeighbours = ([offsetX, v]) =>
      [-0.02, 0.02].flatMap((step) => [
        [offsetX + step, v],
        [offsetX, v + step],
      ]);
    const points = Array.from({ length: 400 }, (_, i) => [
      (0.5 + (i % 20)) / 20,
      (0.5 + Math.floor(i / 20)) / 20,
    ]).filter((point) => listNeighbours(point).every((near) => isVivid(onScreen.colourAt(near))));
    expect(points.length).toBeGreaterThan(100);
    for (const [format, picture] of Object.entries(pictures)) {
      const { shape, colourAt } = findSurface(picture);
      const errors = points
        .map((point) => getColourDistance(colourAt(point), onScreen.colourAt(point)))
        .sort((a, b) => a - b);
      expect(shape / onScreen.shape, format).toBeCloseTo(1, 1);
      // Where the surface is steepest, a pixel of the screen spans about this much of the ramp.
      expect(errors.at(-1), format).toBeLessThan(16);
      expect(errors[errors.length >> 1], format).toBeLessThan(3);
    }

    // What cannot be drawn is refused by name, and the work stays.
    await page.getByRole('textbox', { name: 'Title' }).fill('Zinc \u{10FFF0}');
    await studio.getButton('Save PDF').click();
    await expect(studio.alert).toContainText('U+10FFF0');
    await page.getByRole('textbox', { name: 'Title' }).fill('Zinc, אבץ');
    await expect(page.getByRole('dialog').getByRole('list', { name: 'Notices' })).toContainText('U+05D0');
    expect(
      runPoppler('pdfimages', await studio.downloadBytes('PDF'), '-list', '-')
        .toString()
        .match(/smask/g),
      'the surface and the title',
    ).toHaveLength(2);
    for (const side of ['Width', 'Height']) await page.getByLabel(`${side} in mm`).fill('1000');
    await page.keyboard.press('Enter');
    await studio.getButton('Save PNG').click();
    await expect(studio.alert).toContainText('23,622 × 23,622 pixels is past the limit');
  });
});

test('a series is saved as an animation with a frame for each step', async ({ studio, page }) => {
  const days = Array.from({ length: 64 }, (_, i) => {
    const [site, day] = [i % 16, i >> 4];
    return [
      5 + (site % 4) / 10,
      50 + (site >> 2) / 10,
      `2020-03-0${day + 1}`,
      10 * day + Math.sin(site * (day + 1)),
    ];
  });
  await studio.dropFile('days.csv', `lon,lat,date,level\n${days.join('\n')}`);
  await studio.waitUntilIdle();
  await studio.getButton('Export').click();
  await expect(page.getByRole('dialog')).toContainText('The GIF plays all 9 steps');
  const frames = await page.evaluate(
    async (encoded) => {
      const data = Uint8Array.from(atob(encoded), (character) => character.charCodeAt(0));
      const decoder = new ImageDecoder({ data, type: 'image/gif' });
      await decoder.tracks.ready;
      const greens = [];
      for (let frameIndex = 0; frameIndex < decoder.tracks.selectedTrack.frameCount; frameIndex++) {
        const { image } = await decoder.decode({ frameIndex });
        const context = new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true });
        context.drawImage(image, -0.52 * image.displayWidth, -0.42 * image.displayHeight);
        greens.push(context.getImageData(0, 0, 1, 1).data[1]);
      }
      return greens;
    },
    (await studio.downloadBytes('GIF')).toString('base64'),
  );
  // The level rises by the day, and so does the green in viridis.
  expect(frames).toHaveLength(9);
  for (const day of [1, 2, 3]) expect(frames[day]).toBeGreaterThan(frames[day - 1] + 30);
});
