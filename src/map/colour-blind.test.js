// Dichromacy is simulated as Machado, Oliveira and Fernandes (2009) do it, and differences are CIEDE2000.
import * as culori from 'culori';
import { describe, expect, test } from 'vitest';
import { schemeTableau10 } from 'd3-scale-chromatic';
import { COUNT_COLOURS } from '../models/imle/fields';
import { createClassedScale } from './classes';
import { PALETTES } from './palettes';
import { RAMPS, createRampSampler } from './ramps';

const difference = culori.differenceCiede2000();

/** The matrices are for linear light. */
const seenThrough = (filter) => (colour) => {
  const filtered = filter({ ...culori.lrgb(colour), mode: 'rgb' });
  return culori.clampRgb(culori.rgb({ ...filtered, mode: 'lrgb' }));
};

const SIGHTS = {
  'full colour vision': culori.rgb,
  protanopia: seenThrough(culori.filterDeficiencyProt(1)),
  deuteranopia: seenThrough(culori.filterDeficiencyDeuter(1)),
  tritanopia: seenThrough(culori.filterDeficiencyTrit(1)),
};

const closest = (colours) =>
  Math.min(...colours.flatMap((a, i) => colours.slice(0, i).map((b) => difference(a, b))));
const along = (at, count, from = 0, to = 1) =>
  Array.from({ length: count }, (_, i) => at(from + ((to - from) * i) / (count - 1)));

function sevenClasses(ramp, isDiverging) {
  const { classes } = createClassedScale([-7, -5, -3, -1, 1, 3, 5, 7], false, {
    shades: createRampSampler(ramp),
    isDiverging,
  });
  return classes.colours.map((colour) => `rgb(${colour.join()})`);
}

function isMonotonic(colours) {
  const steps = colours
    .slice(1)
    .map((colour, i) => Math.sign(culori.lab65(colour).l - culori.lab65(colours[i]).l));
  return new Set(steps).size === 1;
}

describe.each(Object.entries(SIGHTS))('with %s', (_, see) => {
  test('a ramp keeps its order in lightness, and seven classes of it stay apart', () => {
    for (const [name, { interpolate, diverging }] of Object.entries(RAMPS)) {
      const arms = diverging
        ? [
            [0, 0.5],
            [0.5, 1],
          ]
        : [[0, 1]];
      for (const arm of arms) expect(isMonotonic(along(interpolate, 9, ...arm).map(see)), name).toBe(true);
      expect(closest(sevenClasses(name, diverging).map(see)), name).toBeGreaterThan(5);
    }
  });

  test('the two signs of a diverging ramp are never confused', () => {
    for (const [name, { interpolate }] of Object.entries(RAMPS).filter(([, { diverging }]) => diverging))
      for (const extent of [0.2, 0.3, 0.4])
        expect(
          difference(see(interpolate(0.5 - extent)), see(interpolate(0.5 + extent))),
          name,
        ).toBeGreaterThan(15);
  });

  test('no two colours of a palette are alike', () => {
    for (const { label, colours } of [
      ...Object.values(PALETTES),
      { label: 'Counts', colours: COUNT_COLOURS },
    ])
      expect(closest(colours.map(see)), label).toBeGreaterThan(8);
  });
});

test('the simulation catches a palette that is not safe', () => {
  expect(closest(schemeTableau10.map(culori.rgb))).toBeGreaterThan(15);
  expect(closest(schemeTableau10.map(SIGHTS.deuteranopia))).toBeLessThan(3);
});
