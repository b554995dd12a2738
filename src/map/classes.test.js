import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createField } from '../../test/styles.js';
import { parseRecipe } from '../analysis/recipe/recipe-file';
import { DEFAULT_RULE, DEFAULT_STYLE, findScaleProblem } from '../analysis/recipe/style';
import { Random } from '../numeric/random';
import { createColourScale, toCssColour } from './colour-scale';
import { layoutLegendTicks } from './legend-ticks';

const createScale = (field, rule) =>
  createColourScale(field, null, undefined, undefined, { rule: { ...DEFAULT_RULE, ...rule } });
const getBreaks = (values, rule, kind = 'estimate') =>
  createScale(createField(kind, values), rule).classes.breaks;
const channels = (scale, value) => toCssColour(scale, scale.getPosition(value)).match(/\d+/g).map(Number);
const from = (count, make) => Array.from({ length: count }, (_, i) => make(i));

test('equal steps and quantiles of even values are the round numbers that one would choose', () => {
  const values = from(1000, (i) => 1.3 + 0.0974 * i);
  for (const classing of ['equal', 'quantile'])
    expect(getBreaks(values, { classing, classes: 5 })).toEqual([20, 40, 60, 80]);
  const ratios = createField(
    'estimate',
    from(301, (i) => 10 ** (i / 100)),
    { logScale: true },
  );
  expect(createScale(ratios, { classing: 'equal', classes: 3 }).ticks).toEqual([1, 10, 100, 1000]);
});

test('quantile classes hold about as many values each, however skewed', () => {
  const random = new Random(3);
  const values = from(5000, () => Math.exp(2 * random.normal()));
  const edges = [0, ...getBreaks(values, { classing: 'quantile', classes: 5 }), Infinity];
  for (let i = 0; i < 5; i++) {
    const count = values.filter((value) => value >= edges[i] && value < edges[i + 1]).length;
    expect(Math.abs(count / 1000 - 1)).toBeLessThan(0.17);
  }
});

test('natural breaks make the classes that a search of every pair of cuts finds best', () => {
  const squares = (part) =>
    part.reduce((sum, v) => sum + v * v, 0) - part.reduce((a, b) => a + b) ** 2 / part.length;
  for (let seed = 1; seed <= 20; seed++) {
    const random = new Random(seed);
    const values = from(24, () => random.gamma(2)).sort((a, b) => a - b);
    const cost = ([a, b]) =>
      squares(values.slice(0, a)) + squares(values.slice(a, b)) + squares(values.slice(b));
    const cuts = from(22, (a) => from(22 - a, (b) => [a + 1, a + b + 2])).flat();
    const actual = getBreaks(values, { classing: 'natural', classes: 3 });
    expect(actual.map((limit) => values.filter((value) => value < limit).length)).toEqual(
      cuts.sort((a, b) => cost(a) - cost(b))[0],
    );
  }
});

test('for any values, the breaks ascend, are what the legend prints, and part the colours', () => {
  const cases = fc.record({
    seed: fc.nat(),
    count: fc.integer({ min: 2, max: 300 }),
    power: fc.integer({ min: -9, max: 9 }),
    shift: fc.constantFrom(0, 1, -4, 1000),
    shape: fc.constantFrom(Number, Math.exp, Math.round, (value) => Math.max(0, value)),
    kind: fc.constantFrom('estimate', 'coefficient'),
    logScale: fc.boolean(),
    classing: fc.constantFrom('quantile', 'equal', 'natural'),
    classes: fc.integer({ min: 2, max: 12 }),
  });
  const holds = ({ seed, count, power, shift, shape, kind, logScale, classing, classes }) => {
    const random = new Random(seed);
    const values = from(count, () => (shape(random.normal()) + shift) * 10 ** power);
    fc.pre(new Set(values).size > 1);
    const scale = createScale(
      createField(kind, [...values, NaN], { logScale: logScale && kind === 'estimate' }),
      {
        classing,
        classes,
      },
    );
    const { breaks, colours } = scale.classes;
    expect(
      findScaleProblem({ classing, breaks, ends: [scale.low, scale.high], isLog: scale.isLog }),
    ).toBeUndefined();
    expect(breaks.length).toBeLessThan(classes);
    const printed = layoutLegendTicks(
      scale,
      () => 1,
      () => 0,
    ).map(({ label }) => Number(label.replaceAll(',', '').replaceAll('−', '-')));
    expect(printed).toEqual([...new Set(scale.ticks)]);
    breaks.forEach((limit, i) => expect(channels(scale, limit)).toEqual([...colours[i + 1]]));
    if (kind === 'coefficient' && scale.low < 0 && scale.high > 0) expect(breaks).toContain(0);
  };
  fc.assert(fc.property(cases, holds), { seed: 1, numRuns: 600 });
});

test('diverging classes tell the sign, and only one that holds zero is neutral', () => {
  const field = createField('coefficient', [-1, 0, 3, 9]);
  const parted = createScale(field, { classing: 'manual', breaks: [0, 2, 4, 6] });
  const redness = (scale, value) => channels(scale, value)[0] - channels(scale, value)[2];
  expect([redness(parted, -0.01) < -10, redness(parted, 0.01) > 10]).toEqual([true, true]);
  const straddled = createScale(field, { classing: 'manual', breaks: [-0.5, 0.5, 4] });
  expect(Math.min(...channels(straddled, 0))).toBeGreaterThan(230);
  expect(redness(straddled, -1)).toBeLessThan(-10);
});

const createStyle = (style) =>
  parseRecipe(
    'r.json',
    JSON.stringify({ version: 1, data: { file: 'a.csv' }, model: 'kriging', roles: {}, style }),
  ).style;

test('a recipe that says nothing of scales has the usual style', () =>
  expect(createStyle({ ramp: 'magma' })).toEqual({ ...DEFAULT_STYLE, ramp: 'magma' }));

test.each([
  [{ classing: 'manual', breaks: [3, 1] }, /layer "mean". The breaks do not ascend/],
  [{ classing: 'manual', breaks: [1, 1] }, /Give each once/],
  [{ classing: 'manual' }, /need breaks/],
  [{ classing: 'manual', breaks: from(12, Number) }, /12 breaks. Give from 1 to 11/],
  [{ breaks: [1] }, /continuous scale has no breaks/],
  [{ ends: [2, 2] }, /ends do not ascend/],
  [{ classing: 'manual', breaks: [5], ends: [0, 2] }, /beyond the ends/],
  [{ ends: [0, 2], isLog: true }, /cannot reach zero/],
  [{ classing: 'manual', breaks: ['1'] }, /"style.scales.mean.breaks.0" is missing or wrong/],
])('a recipe with the scale %j is refused', (mean, message) =>
  expect(() => createStyle({ scales: { mean } })).toThrow(message),
);
