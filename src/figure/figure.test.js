import { rgb } from 'd3-color';
import { interpolateViridis } from 'd3-scale-chromatic';
import fc from 'fast-check';
import { PNG } from 'pngjs';
import { beforeAll, describe, expect, test } from 'vitest';
import { createBoxRegion, simulate } from '../../test/analyse.js';
import { createFigureRenderer } from '../../test/compose.js';
import {
  getColourDistance,
  getColourOnPage,
  hasPoppler,
  readMetresPerMillimetre,
  fitPageTransform,
  runPoppler,
  rasterisePdf,
} from '../../test/figures.js';
import { listAnimatedSteps } from './animated-steps';
import { writePng } from './png';
import { listUnsupportedCharacters, FONTS, measureText, wrapText } from './text';

const FIXED_PARAMETERS = { covariance: 'gaussian', nugget: 1e-6, sill: 1 };
const length = ([a, b]) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** Five by five places, row by row from the south-west. The thirteenth is the centre. */
function lattice([x, y], [dx, dy], valueAt = (i, j) => i + 0.5 * j) {
  const points = Array.from({ length: 25 }, (_, k) => [(k % 5) - 2, Math.floor(k / 5) - 2]);
  return {
    x: points.map(([i]) => x + i * dx),
    y: points.map(([, j]) => y + j * dy),
    value: points.map(([i, j]) => valueAt(i, j)),
  };
}

const onEarth = (table, crs = 'EPSG:4326') => createFigureRenderer(table, { data: { x: 'x', y: 'y', crs } });

describe('at 60° north', () => {
  // On WGS 84 a degree there is 55,800 m along the parallel and 111,412 m along the meridian.
  const degrees = lattice([25, 60], [0.5, 0.25]);
  const radians = Math.PI / 180;
  const mercator = {
    ...degrees,
    x: degrees.x.map((longitude) => 6378137 * longitude * radians),
    y: degrees.y.map((latitude) => 6378137 * Math.asinh(Math.tan(latitude * radians))),
  };

  test.each([
    ['EPSG:4326', 'own', degrees, /^\d+ km$/],
    ['EPSG:4326', 'mercator', degrees, /km at 60° N$/],
    ['EPSG:3857', 'own', mercator, /km at 60° N$/],
  ])(
    'the scale bar of data in %s, projection %s, is right to one in a hundred',
    async (crs, projection, table, caption) => {
      const { svg } = await (await onEarth(table, crs))({ projection });
      const dots = svg.dots('Points');
      expect(readMetresPerMillimetre(svg) * length([dots[11], dots[13]])).toBeCloseTo(55_800, -2.7);
      expect(readMetresPerMillimetre(svg) * length([dots[7], dots[17]])).toBeCloseTo(111_412 / 2, -2.7);
      expect(svg.words('Scale bar')[0]).toMatch(caption);
    },
  );

  test('the graticule runs through the places that its labels name', async () => {
    const { svg } = await (await onEarth(degrees))();
    const [, y] = svg.texts('Graticule labels').find(({ text }) => text === '60° N').at;
    const parallel = svg.lines('Graticule').find(([start]) => Math.abs(start[1] - y) < 0.01);
    const [x, centreY] = svg.dots('Points')[12];
    expect(parallel.find(([vertexX]) => vertexX >= x)[1]).toBeCloseTo(centreY, 1);
    expect(svg.texts('Graticule labels').find(({ text }) => text === '25° E').at[0]).toBeCloseTo(x, 1);
  });

  test('a grid in feet keeps its own axes, and the arrow turns to true north', async () => {
    // Alaska zone 5 has its central meridian at 154° W. 100 km east of that, grid north is off by 1.79° × sin 60°.
    const feet = lattice([500_000 + 328_083, 2_197_000], [5000, 5000]);
    const { svg } = await (await onEarth(feet, 'EPSG:26735'))();
    const dots = svg.dots('Points');
    expect(dots[10][1]).toBeCloseTo(dots[14][1], 2);
    expect((readMetresPerMillimetre(svg) * length([dots[10], dots[14]])) / (20_000 * 0.3048006)).toBeCloseTo(
      1,
      2,
    );
    const [tip, , notch] = svg.lines('North arrow')[0];
    expect(Math.atan2(tip[0] - notch[0], notch[1] - tip[1]) / radians).toBeCloseTo(-1.55, 0);
  });
});

describe('awkward places', () => {
  test('a map across the antimeridian is in one piece', async () => {
    const table = lattice([180, -17], [1, 1]);
    const { svg } = await (await onEarth({ ...table, x: table.x.map((x) => (x > 180 ? x - 360 : x)) }))();
    const xs = svg
      .dots('Points')
      .slice(10, 15)
      .map(([x]) => x);
    expect(xs).toEqual(xs.toSorted((a, b) => a - b));
    expect(svg.words('Graticule labels')).toEqual(expect.arrayContaining(['179° E', '180°', '179° W']));
  });

  test('a world map has no scale bar, and a polar map no north arrow', async () => {
    const world = await (await onEarth(lattice([0, 0], [80, 30])))();
    expect(world.svg.layers).not.toContain('Scale bar');
    expect(world.notices).toMatch(/no scale bar/);
    expect(world.svg.words('Credits').join(' ')).toMatch(/Equal Earth/);
    const polar = await (await onEarth(lattice([0, -78], [72, 3])))();
    expect(polar.svg.layers).toContain('Scale bar');
    expect(polar.svg.layers).not.toContain('North arrow');
  });
});

describe('a plane that slopes', () => {
  const table = lattice([500, 300], [100, 100]);
  const regions = [createBoxRegion('Field', [300, 100, 700, 500], 'bound')];
  let draw;
  beforeAll(
    async () =>
      (draw = await createFigureRenderer(table, {
        regions,
        parameters: { ...FIXED_PARAMETERS, range: 1000 },
      })),
  );

  test.skipIf(!hasPoppler)(
    'has in the PDF the colours of its values, and none beyond its region',
    async () => {
      const { svg, pdf } = await draw({ hidden: ['graticule'] });
      const [page, toPage] = [
        rasterisePdf(await pdf(), 200),
        fitPageTransform(svg.dots('Points'), table.x, table.y),
      ];
      // The outermost cells' centres lie a 96th of the side within the region.
      const extent = 3 * (1 - 1 / 48);
      for (const [i, j] of [
        [-1.5, -1.5],
        [1.5, -1.5],
        [0.5, 0.5],
        [-1.5, 1.5],
        [1.7, 1.7],
      ]) {
        const { r, g, b } = rgb(interpolateViridis(0.5 + (i + 0.5 * j) / (2 * extent)));
        expect(
          getColourDistance(getColourOnPage(page, svg.size[0], toPage(500 + 100 * i, 300 + 100 * j)), [
            r,
            g,
            b,
          ]),
        ).toBeLessThan(6);
      }
      expect(getColourOnPage(page, svg.size[0], toPage(703, 250))).toEqual([255, 255, 255]);
      expect(getColourOnPage(page, svg.size[0], toPage(697, 250))[2]).toBeLessThan(128);
    },
  );

  test.skipIf(!hasPoppler)(
    'is a PDF of the page’s size, with its text, an embedded font and layers',
    async () => {
      const title = 'Łódź, Ωμέγα, Привет and Việt (<b>\\1</b>)';
      const pdf = await (await draw({ width: 127, height: 101.6 }, { title })).pdf();
      expect(runPoppler('pdftotext', pdf, '-', '-').toString()).toContain(title);
      expect(runPoppler('pdfinfo', pdf, '-').toString()).toMatch(/Page size: +360 x 288 pts/);
      expect(runPoppler('pdffonts', pdf, '-').toString()).toMatch(
        /Arimo-Bold +CID TrueType +Identity-H +yes/,
      );
      expect(pdf.toString('latin1')).toContain(
        `/Name <FEFF${Buffer.from('Legend', 'utf16le').swap16().toString('hex').toUpperCase()}>`,
      );
    },
  );

  test('keeps markup as text, and wraps a long title within the page', async () => {
    const title = `<script>alert("x")</script> & \u0007 ${'Zinc in the flood plain '.repeat(6)}${'W'.repeat(80)}`;
    const { svg } = await draw({ caption: ']]></text>' }, { title });
    expect([...svg.tags].sort()).toEqual([
      'circle',
      'clipPath',
      'g',
      'image',
      'path',
      'style',
      'text',
      'title',
    ]);
    expect(svg.words('Title').join('').replaceAll(' ', '')).toBe(
      title.replace('\u0007', '').replaceAll(' ', ''),
    );
    expect(svg.words('Caption')).toEqual([']]></text>']);
    for (const { text, at } of svg.texts('Title'))
      expect(at[0] + measureText(text, FONTS.title)).toBeLessThan(svg.size[0]);
  });

  test('names the characters that its font lacks', async () => {
    const { figure } = await draw({}, { title: 'Cafe\u0301 東京 שלום' });
    expect(listUnsupportedCharacters(figure.marks).join('')).toBe('東京שלום');
  });

  test('fills a page of a set size, or says that it cannot', async () => {
    for (const height of [70, 150, 240]) {
      const { svg } = await draw({ width: 180, height, panels: 'uncertainty' });
      expect(svg.size).toEqual([180, height]);
      expect(height - svg.texts('Credits').at(-1).at[1]).toBeCloseTo(2.7, 0);
    }
    await expect(draw({ height: 40, panels: 'uncertainty', columns: 1 })).rejects.toThrow(
      /no room left.*larger/,
    );
  });

  test('has only the parts that are asked for, and says what it cannot have', async () => {
    const parts = ['Title', 'Caption', 'Legend', 'Scale bar', 'Graticule', 'Credits'];
    expect((await draw()).svg.layers).toEqual(expect.arrayContaining([...parts, 'Surface', 'Points']));
    const { svg } = await draw({ hidden: parts.map((part) => part.toLowerCase().replace(' ', '-')) });
    expect(svg.layers.filter((layer) => parts.includes(layer))).toEqual([]);
    const { notices } = await draw({ panels: 'chosen', layers: ['sd', 'beta_x'], charts: ['trace'] });
    expect(notices).toMatch(/leaves out "beta_x".*\n.*leaves out the chart "trace"/);
  });
});

test('a fit within a region fills its map, and the legend explains the rows left out', async () => {
  const regions = [createBoxRegion('Corner', [0, 0, 400, 400], 'fit')];
  const { svg } = await (await createFigureRenderer(simulate(200), { regions }))();
  const [xs, frame] = [svg.dots('Points').map(([x]) => x), svg.lines('Frame')[0]];
  expect((Math.max(...xs) - Math.min(...xs)) / length(frame)).toBeGreaterThan(0.8);
  expect(svg.words('Legend')).toContain('Missing or left out');
});

describe('panels', () => {
  test('each coefficient has its letter and legend, or all have one scale, and a chart follows', async () => {
    const draw = await createFigureRenderer(simulate(80), { model: 'gwr', predictors: ['a', 'b'] });
    const { svg } = await draw({ panels: 'coefficients', charts: ['bandwidth'] });
    expect(svg.layers.filter((name) => /^(Panel|Legend)/.test(name))).toEqual([
      'Panel a',
      'Legend',
      'Panel b',
      'Legend',
      'Panel c',
      'Legend',
      'Panel d',
    ]);
    expect(svg.words('Panel c').slice(0, 2)).toEqual(['c', expect.stringContaining('Coefficient of b')]);
    expect(svg.words('Panel d')).toContain('AICc');
    const pooled = await draw({ panels: 'coefficients', sharesScale: true });
    expect(pooled.svg.layers.filter((name) => name === 'Legend')).toHaveLength(1);
  });

  test('dates share one legend, a forecast says so, and no map loses its date', async () => {
    const sites = simulate(12);
    const rows = Array.from({ length: 72 }, (_, i) => [i % 12, Math.floor(i / 12)]);
    const table = {
      x: rows.map(([site]) => sites.x[site]),
      y: rows.map(([site]) => sites.y[site]),
      day: rows.map(([, day]) => `2020-03-0${day + 1}`),
      value: rows.map(([site, day]) => sites.value[site] + Math.sin(day + site)),
    };
    const draw = await createFigureRenderer(table, {
      model: 'multi-resolution-filter',
      roles: { time: ['day'] },
    });
    const { svg } = await draw({ panels: 'dates', steps: [1, 7] });
    expect(['a', 'b'].map((letter) => svg.words(`Panel ${letter}`)[1])).toEqual([
      '2020-03-02',
      '2020-03-08 (forecast)',
    ]);
    expect(svg.layers.filter((name) => name === 'Legend')).toHaveLength(1);
    expect((await draw({ hidden: ['title'] }, { step: 2 })).svg.words('Title')).toEqual(['2020-03-03']);
  });
});

test('wrapping keeps every character, and no line is too wide', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^[a-zW 東é]{0,120}$/), fc.integer({ min: 5, max: 80 }), (text, width) => {
      const lines = wrapText(text, FONTS.label, width);
      expect(lines.join('').replaceAll(' ', '')).toBe(text.replaceAll(' ', ''));
      expect(lines.every((line) => measureText(line, FONTS.label) <= width)).toBe(true);
    }),
  );
  // Arial's widths, in thousandths of an em.
  expect(measureText('Map 1', { size: 1000 })).toBeCloseTo(833 + 556 + 556 + 278 + 556, 6);
});

test('a PNG written in strips reads back whole', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.uint8Array({ minLength: 240, maxLength: 240 }),
      fc.integer({ min: 1, max: 9 }),
      async (data, cut) => {
        const strips = [data.subarray(0, 24 * cut), data.subarray(24 * cut)].map((part) => ({
          width: 6,
          height: part.length / 24,
          data: part,
        }));
        const png = PNG.sync.read(
          Buffer.from(await (await writePng({ width: 6, height: 10 }, strips)).arrayBuffer()),
        );
        expect([...png.data]).toEqual([...data]);
      },
    ),
  );
});

test('a long record is animated in even strides that end on its last step', () => {
  expect(listAnimatedSteps(3)).toEqual([0, 1, 2]);
  expect(listAnimatedSteps(1001).slice(-2)).toEqual([997, 1000]);
});
