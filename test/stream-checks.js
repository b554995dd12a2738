// What every streaming model must do when rows are added.
import { expect, test } from 'vitest';
import { Session } from '../src/analysis/pipeline/session';
import { createFile, createTestRecipe, simulate } from './analyse.js';

const sliceTable = (table, start, end) =>
  Object.fromEntries(Object.entries(table).map(([name, values]) => [name, values.slice(start, end)]));

/** Fits the first of the `parts` with the others added. Also gives the labels of its progress. */
export async function fitParts(session, options, [first, ...others], listener = {}) {
  const attached = Object.fromEntries(others.map((part, i) => [`${i}.csv`, createFile(part)]));
  const steps = Object.keys(attached).map((file) => ({ kind: 'append', source: { file } }));
  const labels = new Set();
  const analysis = await session.analyse(
    createTestRecipe({ ...options, data: { crs: 'planar', ...options.data, steps } }),
    { ...createFile(first), attached },
    { onProgress: ({ label }) => labels.add(label), ...listener },
    (fitted) => fitted,
  );
  return { analysis, result: analysis.result, labels: [...labels] };
}

export const createSession = () => new Session({ needsCharts: true });

/** `passes` is how many times the model, with these parameters, takes each row. */
export function checkStreaming(model, parameters, passes = 1) {
  const { x, y, value } = simulate(400);
  const table = { x, y, value };
  const options = { model, parameters };
  const splitIntoParts = (whole) => [
    sliceTable(whole, 0, 250),
    sliceTable(whole, 250, 370),
    sliceTable(whole, 370),
  ];
  const listStreamingLabels = ({ labels }) => labels.filter((label) => label.startsWith('Streaming'));

  // Added rows move the middle of the data, on which the frame of longitudes and latitudes would be centred.
  const inDegrees = { x: x.map((east) => 10 + east / 7e4), y: y.map((north) => 50 + north / 1e5), value };
  test.each([
    ['on a plane', table, {}],
    ['in degrees', inDegrees, { crs: 'EPSG:4326' }],
  ])('processes only the added rows, and ends as a fresh fit does, %s', async (_, whole, data) => {
    const [session, parts, dataOptions] = [createSession(), splitIntoParts(whole), { ...options, data }];
    const before = await fitParts(session, dataOptions, parts.slice(0, 2));
    const predictFields = async ({ analysis }) =>
      (await session.predict(analysis, analysis.prepared.data, {})).fields;
    const earlier = await predictFields(before);
    const [resumed, fresh] = [
      await fitParts(session, dataOptions, parts),
      await fitParts(createSession(), dataOptions, parts),
    ];
    expect(listStreamingLabels(resumed)).toEqual([`Streaming ${30 * passes} rows`]);
    expect(listStreamingLabels(fresh)).not.toEqual(listStreamingLabels(resumed));
    expect(resumed.result).toEqual(fresh.result);
    expect(resumed.result.fields[0].values.slice(0, 370)).not.toEqual(before.result.fields[0].values);
    expect(await predictFields(before)).toEqual(earlier);
  });

  test('starts again when an earlier row has changed', async () => {
    const session = createSession();
    await fitParts(session, options, splitIntoParts(table).slice(0, 2));
    const changed = splitIntoParts({ ...table, value: value.with(300, 11) });
    expect((await fitParts(session, options, changed)).result).toEqual(
      (await fitParts(createSession(), options, changed)).result,
    );
  });

  test('a first file too small to set the scales is joined by the next', async () => {
    const [split, whole] = [[sliceTable(table, 0, 2), sliceTable(table, 2)], [table]];
    const [actual, expected] = [
      await fitParts(createSession(), options, split),
      await fitParts(createSession(), options, whole),
    ];
    expect(actual.result.fields).toEqual(expected.result.fields);
  });

  test('a stopped fit says so, maps finite values, and is not resumed', async () => {
    const [session, parts] = [createSession(), splitIntoParts(table)];
    const { result } = await fitParts(session, options, parts.slice(0, 2), {
      stopSignal: AbortSignal.abort(),
    });
    expect(result.notices.map(({ message }) => message).join()).toMatch(/stopped early\. It had processed/);
    expect(result.fields[0].values.every(Number.isFinite)).toBe(true);
    expect((await fitParts(session, options, parts)).result).toEqual(
      (await fitParts(createSession(), options, parts)).result,
    );
  });

  test('plays back its learning, and ends on the fit', async () => {
    const session = createSession();
    const { analysis, result } = await fitParts(session, options, splitIntoParts(table));
    const [engine, { data }] = [await analysis.model.load(), analysis.prepared];
    const context = session.createContext(analysis.recipe, analysis.backend, {});
    const replayMeans = async (stage) =>
      (await engine.replay(analysis.state, stage, data, context)).fields[0].values;
    expect(await replayMeans(result.stages.length - 1)).toBeNear(result.fields[0].values, 1e-9);
    expect(await replayMeans(0)).not.toBeNear(result.fields[0].values, 0.01);
  });
}
