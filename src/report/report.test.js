import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { createBoxRegion, createQuery, simulate } from '../../test/analyse.js';
import { describeOutcome } from '../analysis/views/outcome';
import { withFit } from '../analysis/queries/query';
import { parseRecipe } from '../analysis/recipe/recipe-file';
import { collectReportFacts } from '../analysis/views/report-facts';
import { validate } from '../analysis/validation/validate';
import { formatNumber } from '../base/format';
import { resolveSettings } from '../models/parameters';
import { MODELS } from '../models/registry';
import { composeMethods } from './methods';
import { writeReport } from './report';

const KRIGING = {
  model: 'kriging',
  cells: 16,
  parameters: { covariance: 'spherical', nugget: 0.01, transform: 'log' },
};
const MARKUP = '</title><script>alert(1)</script><img src="//example.org/é東">';

test('the methods say what ran', async () => {
  const table = simulate(40);
  const regions = [createBoxRegion('Tip', [0, 0, 300, 1000], 'exclude')];
  const excluded = table.x.slice(1).filter((x) => x < 300).length;
  const value = table.value.with(
    table.x.findLastIndex((x) => x > 300),
    NaN,
  );
  const query = createQuery({ ...table, x: table.x.with(0, NaN), value }, { ...KRIGING, regions, seed: 7 });
  const facts = await collectReportFacts(query, 'always');
  const { paragraph, references } = composeMethods(facts);
  const rmse = (await validate(query)).metrics[0].value;
  for (const words of [
    `${38 - excluded} of the 40 observations in test.csv, leaving out 1 without coordinates, ${excluded} lying inside “Tip” and 1 with missing values.`,
    'value by ordinary kriging (Matheron, 1963; Cressie, 1993)',
    'natural logarithm of value',
    'the covariance function was spherical and isotropic',
    'We set the nugget to 0.01.',
    `range (${formatNumber(facts.result.parameters.range)} units)`,
    'cross-validation over 5 random folds',
    `root mean squared error was ${formatNumber(rmse, 3)},`,
    'on the CPU, with the random seed 7',
  ])
    expect(paragraph).toContain(words);
  expect(references.map((reference) => reference.split(',')[0])).toEqual(['Cressie', 'Gneiting', 'Matheron']);
});

test('markup stays text, and the report runs and fetches nothing', async () => {
  const { value, ...rest } = simulate(30);
  const query = createQuery({ ...rest, [MARKUP]: value }, { ...KRIGING, response: MARKUP });
  query.project.recipe.style = { ...query.project.recipe.style, title: MARKUP };
  const outcome = await withFit(query, (analysis) => describeOutcome(query, analysis));
  const html = await writeReport(await collectReportFacts(query, 'never'), {
    outcome,
    figureSvg: '<svg id="map"></svg>',
  });
  const { document } = parseHTML(html);
  expect(document.querySelectorAll('script, img, link, iframe, [src], [href]').length).toBe(0);
  expect(document.querySelector('h1').textContent).toBe(MARKUP);
  expect(document.querySelector('#methods').textContent).toContain(`We modelled ${MARKUP} by`);
  expect(document.querySelectorAll('figure svg').length).toBe(1 + outcome.result.charts.length);
  expect(document.body.textContent).toContain('No validation was run. It was not asked for.');
  expect(parseRecipe('report', document.querySelector('#recipe').textContent).roles.response).toEqual([
    MARKUP,
  ]);
});

test('a slow validation is run only when it is asked for', async () => {
  const query = createQuery(simulate(30), KRIGING);
  const { session } = query;
  const analyse = session.analyse.bind(session);
  session.analyse = (recipe, file, listener, use) =>
    analyse(recipe, file, listener, (fit) => use({ ...fit, seconds: 60 }));
  expect((await collectReportFacts(query, 'if-quick')).validation).toMatch(
    /5 more fits, or about 300 seconds.*ask for validation/,
  );
  expect((await collectReportFacts(query, 'always')).validation.rowsScored).toBe(30);
});

test('a fit that was stopped says so in its methods and its recipe', async () => {
  const options = { model: 'mgwr', predictors: ['a', 'b'], cells: 8 };
  const facts = await collectReportFacts(
    createQuery(simulate(60), options, { listener: { stopSignal: AbortSignal.abort() } }),
    'never',
  );
  expect(facts.recipe.stoppedEarly).toBe(true);
  expect(composeMethods(facts).paragraph).toContain('stopped by hand');
});

test('every model’s clause cites only works that it gives in full, and each of those is cited', async () => {
  const facts = await collectReportFacts(createQuery(simulate(30), KRIGING), 'never');
  for (const { id, parameters: declared, writeUp } of MODELS) {
    const parameters = { ...resolveSettings(declared, {}), ...(id === 'mgwr' && { estimator: 'gradient' }) };
    const recipe = { ...facts.recipe, model: id, parameters };
    const { paragraph, references } = composeMethods({
      ...facts,
      recipe,
      result: { parameters, sliders: {} },
    });
    expect(Object.keys(parameters)).toEqual(expect.arrayContaining(Object.keys(writeUp.terms ?? {})));
    expect(references).toEqual(writeUp.references);
    expect(writeUp.method({ parameters }).match(/\d{4}|undated/g)).toHaveLength(references.length);
    expect(paragraph).not.toMatch(/undefined|NaN|\[object|\s\s/);
    const { described = [], principal = [] } = writeUp;
    expect(Object.keys(parameters)).toEqual(expect.arrayContaining([...described, ...principal]));
  }
});

test('an isotropic fit has no direction, and an anisotropic one has an estimated direction', async () => {
  const renderReport = async (parameters) =>
    parseHTML(
      await writeReport(
        await collectReportFacts(createQuery(simulate(40), { ...KRIGING, parameters }), 'never'),
        {},
      ),
    ).document;
  expect((await renderReport({})).body.textContent).not.toMatch(/direction/i);
  expect((await renderReport({ ratio: 0.5 })).querySelector('#methods').textContent).toMatch(
    /anisotropic\. We set the anisotropy ratio to 0\.5\. .* the main direction \([\d.]+°\) were estimated by restricted/,
  );
});

test('the combination rule is credited to the paper only when it is the paper’s', async () => {
  const writeMethods = async (parameters) =>
    composeMethods(
      await collectReportFacts(createQuery(simulate(40), { model: 'grbcm', cells: 8, parameters }), 'never'),
    ).paragraph;
  const modified = await writeMethods({});
  expect(modified).toContain('adapted from the generalised robust Bayesian committee machine');
  expect(modified).toMatch(
    /alters or extends the published method in these respects: the modified combination rule/,
  );
  const published = await writeMethods({ rule: 'grbcm' });
  expect(published).toContain('by the published GRBCM rule');
  expect(published).not.toMatch(/modified|adapted/);
});

test.each([
  ['gwr', { predictors: ['a'] }, /bound of the search|permutations|variability test/],
  ['hetgp', { parameters: { iterations: 2 } }, /along the predictors|merging sites/],
  ['kernel-shaping', { parameters: { rounds: 6 } }, /gets its own model|span of the kernels/],
])('the methods of %s state no setting that had no effect', async (model, options, idleSettings) => {
  const facts = await collectReportFacts(createQuery(simulate(60), { model, cells: 8, ...options }), 'never');
  expect(composeMethods(facts).paragraph).not.toMatch(idleSettings);
  expect(composeMethods(facts).paragraph).not.toMatch(/\((automatic|auto|on|off)\)|units²/);
});

test('a number that the model capped is given with the value that was used', async () => {
  const options = { model: 'grbcm', cells: 8, parameters: { communication: 100 } };
  expect(
    composeMethods(await collectReportFacts(createQuery(simulate(40), options), 'never')).paragraph,
  ).toContain('We set the size of the communication set to 100 rows (20 rows was used).');
});
