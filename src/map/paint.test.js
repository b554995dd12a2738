import { describe, expect, test } from 'vitest';
import { createOutcome } from '../../test/styles.js';
import { getCoverage, getDefaultFarDistance } from '../analysis/views/coverage';
import { placeLabels, cutLabelGaps } from './contour-labels';
import { getMaskedArea } from './masks';
import { computePolygonArea } from '../geo/polygon';
import { getContours } from './layer-contours';
import { computeContourLevels } from './contour-levels';
import { createSurfacePainter } from './paint';
import { createShownLayer } from './shown-layer';
import { applySharedScale } from './shared-scale';
import { createLockedRule } from './styled-layer';

const mean = (at, more) => ({ name: 'mean', kind: 'estimate', at, ...more });
const sd = (at) => ({ name: 'sd', kind: 'sd', at });

function getColour(layer, x, down) {
  const bytes = new Uint8ClampedArray(4);
  createSurfacePainter(layer)(x, down, bytes, 0);
  return [...bytes];
}

test('the edge of a band passes between the cells, where the value crosses the break', () => {
  const scales = { mean: { classing: 'manual', breaks: [10.2, 30] } };
  const layer = createShownLayer(createOutcome([mean((x) => x)]), { scales });
  expect(getColour(layer, 10.19, 5)).toEqual(getColour(layer, 1, 5));
  expect(getColour(layer, 10.21, 5)).toEqual(getColour(layer, 29, 5));
  expect(getColour(layer, 10.21, 5)).not.toEqual(getColour(layer, 10.19, 5));
  expect(computeContourLevels(layer)).toEqual([10.2, 30]);
  expect([getColour(layer, -0.4, 5)[3], getColour(layer, -3, 5)[3]]).toEqual([255, 0]);
});

describe.each(['continuous', 'quantile'])('a locked %s scale', (classing) => {
  const first = createOutcome([mean((x) => 100 + x * x, { logScale: true })]);
  const style = {
    scales: { mean: createLockedRule(createShownLayer(first, { scales: { mean: { classing } } })) },
  };

  test('gives a value the same colour in another run, and points where values pass it', () => {
    const [before, after] = [first, createOutcome([mean((x) => 100 + (x + 10) ** 2)])].map((each) =>
      createShownLayer(each, style),
    );
    for (const x of [10.5, 20.5, 35.5])
      expect(getColour(after, x - 10, 3.5)).toEqual(getColour(before, x, 3.5));
    expect([before.scale.isCutAbove, after.scale.isCutAbove, after.scale.isCutBelow]).toEqual([
      false,
      true,
      false,
    ]);
  });

  test('does not colour another response, or the same name in other units, and says so', () => {
    const others = [
      createOutcome([mean((x) => x)], { response: 'lead' }),
      createOutcome([mean((x) => x, { quantity: { variable: 'zinc', scale: 'standardised' } })]),
    ];
    for (const { scale, scaling } of others.map((other) => createShownLayer(other, style))) {
      expect([scale.isLocked, scaling.lockedFor]).toEqual([false, 'zinc']);
      expect(scale.high).toBeLessThan(50);
    }
  });
});

test('panels share a scale that holds them all, unless one of them is locked', () => {
  const outcome = createOutcome([mean((x) => x), mean((x) => 40 + x, { name: 'median' })]);
  const shared = (scales) =>
    applySharedScale(['mean', 'median'].map((layer) => createShownLayer(outcome, { layer, scales })));
  const [a, b] = shared({ mean: { classing: 'equal', classes: 4 } });
  expect([a.scale === b.scale, a.scale.ticks]).toEqual([true, [0, 20, 40, 60, 80]]);
  expect(shared({ median: { ends: [30, 90] } })[0].scale).toMatchObject({
    low: 30,
    high: 90,
    isCutBelow: true,
    isCutAbove: false,
  });
});

describe('a value-suppressing palette', () => {
  const coloursAlong = (layer, down) =>
    new Set(Array.from({ length: 40 }, (_, x) => getColour(layer, x + 0.5, down).join())).size;

  test('halves its classes whenever they would be narrower than two standard deviations', () => {
    const layer = createShownLayer(createOutcome([mean((x) => 2 * x), sd((_, y) => y)]), { suppress: true });
    expect(layer.scale.tiers.map(({ from }) => from)).toEqual([0, 5, 10, 20]);
    expect([4.9, 5.1, 10.1, 20.1].map((down) => coloursAlong(layer, down))).toEqual([8, 4, 2, 1]);
  });

  test('goes by relative error on a log scale, so high values are not taken for unsure ones', () => {
    const value = (x) => 10 ** (x / 10);
    const layer = createShownLayer(
      createOutcome([mean(value, { logScale: true }), sd((x) => 0.1 * value(x))]),
      {
        suppress: true,
      },
    );
    expect(coloursAlong(layer, 5)).toBe(8);
  });

  test('parts the signs of a coefficient in every tier that has two colours', () => {
    const fields = [
      { name: 'beta_a', kind: 'coefficient', at: (x) => x - 5 },
      { ...sd(() => 1), name: 'se_a' },
    ];
    const { tiers } = createShownLayer(createOutcome(fields), { suppress: true }).scale;
    expect(tiers.map(({ breaks }) => breaks.includes(0))).toEqual([true, true, true, false]);
  });
});

test('what is far from data is all but a disc round each site, and is off unless asked for', () => {
  const outcome = createOutcome([mean(() => 1)], {
    sites: { x: Float64Array.of(100, 300), y: Float64Array.of(-100, -300) },
  });
  expect(createShownLayer(outcome, {}).masks).toEqual([]);
  const { masks, surface } = createShownLayer(outcome, { far: true, farDistance: 80 });
  expect(masks).toMatchObject([{ mark: 'hatch', label: 'Over 80 m from any data' }]);
  const [[, ...holes]] = getMaskedArea(surface, masks[0]);
  expect(holes.map((hole) => computePolygonArea([[hole]]) / (64 * Math.PI))).toBeNear([1, 1], 0.01);
});

test('on a regular grid, far means more than one spacing, however often each site was read', () => {
  const [x, y] = [(i) => 50 * (i % 10), (i) => 50 * (Math.floor(i / 10) % 10)].map((at) =>
    new Float64Array(300).map((_, i) => at(i)),
  );
  expect(getDefaultFarDistance(getCoverage({ x, y, unit: 'm' }))).toBe(50);
});

test('sites in close pairs do not make everywhere far', () => {
  const [x, y] = [(i) => 100 * (i % 5) + Math.floor(i / 25), (i) => 100 * (Math.floor(i / 5) % 5)].map((at) =>
    new Float64Array(50).map((_, i) => at(i)),
  );
  expect(getDefaultFarDistance(getCoverage({ x, y, unit: 'm' }))).toBe(
    Math.round(Math.sqrt((401 * 400) / 50)),
  );
});

test('what is not significant is greyed or faded, and keeps its colour under hatching', () => {
  const outcome = createOutcome([
    mean((x) => x, { mask: 'sure' }),
    { name: 'sure', kind: 'diagnostic', at: (_, y) => Number(y < 20) },
  ]);
  const [plain, grey, fade, hatch] = [{ veil: false }, {}, { veilAs: 'fade' }, { veilAs: 'hatch' }].map(
    (style) => createShownLayer(outcome, style),
  );
  const baseColour = getColour(plain, 5.5, 30.5).slice(0, 3);
  for (const column of [0.5, 5.5, 39.5]) expect(getColour(grey, column, 30.5)).toEqual([200, 200, 200, 255]);
  expect(getColour(fade, 5.5, 30.5).slice(0, 3)).toBeNear(
    baseColour.map((value) => 0.3 * value + 178.5),
    0.51,
  );
  for (const colour of [getColour(hatch, 5.5, 30.5), getColour(grey, 5.5, 10.5)])
    expect(colour.slice(0, 3)).toEqual(baseColour);
});

test('every contour has a label that lies on it in a gap, upright and clear of the others', () => {
  const layer = createShownLayer(createOutcome([mean((x, y) => Math.hypot(x - 20, y - 20))]), {
    contours: true,
  });
  const contours = getContours(layer, (x, y) => [15 * x, 15 * y]);
  const labels = placeLabels(contours, {
    fontSize: 11,
    measureText: (text) => 6 * text.length,
    bounds: [0, 0, 600, 600],
  });
  expect([...new Set(labels.map(({ contour }) => contour.text))].sort()).toEqual([
    '10',
    '15',
    '20',
    '25',
    '5',
  ]);
  const corners = cutLabelGaps(contours, labels, 11).flatMap(({ lines }) => lines.flat());
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  labels.forEach(({ centre, contour, angle }, i) => {
    expect(apart(centre, [300, 300]) / 15).toBeCloseTo(contour.level, 0);
    expect(Math.abs(angle)).toBeLessThanOrEqual(Math.PI / 2);
    expect(Math.min(...corners.map((corner) => apart(corner, centre)))).toBeGreaterThan(5);
    for (const other of labels.slice(0, i)) expect(apart(other.centre, centre)).toBeGreaterThan(25);
  });
  expect([contours[0].isLight, contours.at(-1).isLight]).toEqual([true, false]);
});
