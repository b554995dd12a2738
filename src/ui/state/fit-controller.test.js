import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createStore } from 'zustand/vanilla';
import { createRecipe } from '../../analysis/recipe/recipe';
import { FitController } from './fit-controller';
import { recordStep } from './history';
import { createInitialState } from './state';

const FULL_RESOLUTION = 256;
const DATA_VIEW = { geometry: {} };

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

function createProject(fileId = 'first') {
  const recipe = {
    ...createRecipe({ file: `${fileId}.csv` }, 'kriging'),
    roles: { response: ['zinc'] },
    cells: FULL_RESOLUTION,
  };
  return { recipe, dataFile: { id: fileId }, predictFile: null };
}

function createOutcome(resolution, rmse = 1) {
  return {
    result: { fields: [], metrics: [{ name: 'rmse', value: rmse }] },
    surface: { fields: [], isFinal: resolution === FULL_RESOLUTION },
  };
}

function advanceTime(milliseconds = 0) {
  return vi.advanceTimersByTimeAsync(milliseconds);
}

/** A started controller whose client answers table requests at once, and leaves `analyse` requests to the test. */
function createFixture() {
  const store = createStore(() => createInitialState('light'));
  const requests = [];
  const client = {
    setPaused: vi.fn(),
    request: vi.fn(async (name, [project, resolution], options) => {
      if (name === 'describeSource') return DATA_VIEW;
      if (name === 'getObservedField') return { name: 'observed' };
      return new Promise((resolve, reject) =>
        options.onStart(requests.push({ project, resolution, ...options, resolve, reject })),
      );
    }),
  };
  const clock = { now: () => Date.now(), setTimeout, clearTimeout, recordTiming: vi.fn() };
  const controller = new FitController(store, client, clock);
  controller.start();

  function setProject(project, gesture) {
    store.setState(({ history }) => ({ history: recordStep(history, project, gesture) }));
    return advanceTime();
  }
  function editRecipe(change, gesture) {
    const project = store.getState().history.present;
    return setProject({ ...project, recipe: { ...project.recipe, ...change } }, gesture);
  }
  async function resolveRequest(request = requests.at(-1), rmse = 1) {
    const outcome = createOutcome(request.resolution, rmse);
    request.resolve(outcome);
    await advanceTime();
    return outcome;
  }
  return {
    controller,
    client,
    clock,
    requests,
    getState: store.getState,
    setProject,
    editRecipe,
    resolveRequest,
  };
}

/** A fixture whose first project has been fitted, with its list of requests emptied. */
async function createFittedFixture() {
  const fixture = createFixture();
  await fixture.setProject(createProject());
  await fixture.resolveRequest();
  await fixture.resolveRequest();
  fixture.requests.length = 0;
  return fixture;
}

test('shows the observed values, then a preview, then the full surface', async () => {
  const { controller, clock, requests, getState, setProject, resolveRequest } = createFixture();
  const project = createProject();
  await setProject(project);
  expect(getState()).toMatchObject({
    data: DATA_VIEW,
    observed: { name: 'observed' },
    outcome: null,
    status: { kind: 'working' },
  });

  const preview = await resolveRequest();
  expect(getState().outcome).toBe(preview);
  expect(getState()).toMatchObject({ isStale: false, status: { kind: 'working' } });
  expect(controller.getOutcome(project)).toBeUndefined();

  await advanceTime(500);
  const outcome = await resolveRequest();
  expect(requests.map(({ resolution }) => resolution)).toEqual([48, FULL_RESOLUTION]);
  expect(getState().status).toEqual({ kind: 'done', seconds: 0.5 });
  expect(controller.getOutcome(project)).toBe(outcome);
  expect(clock.recordTiming.mock.calls.map(([, , { isFinal }]) => isFinal)).toEqual([false, true]);
});

test('follows a slow preview with an intermediate resolution', async () => {
  const { requests, setProject, resolveRequest } = createFixture();
  await setProject(createProject());
  await advanceTime(1001);
  await resolveRequest();
  await resolveRequest();
  expect(requests.map(({ resolution }) => resolution)).toEqual([48, 96, FULL_RESOLUTION]);
});

test('does not fit without a response', async () => {
  const { requests, getState, editRecipe } = await createFittedFixture();
  await editRecipe({ roles: {} });
  expect(requests).toEqual([]);
  expect(getState()).toMatchObject({ outcome: null, status: { kind: 'idle' } });
});

test('the newest request wins, even if an older one resolves later', async () => {
  const { requests, getState, editRecipe, resolveRequest } = await createFittedFixture();
  await editRecipe({ seed: 2 });
  await editRecipe({ seed: 3 });
  const [older, newer] = requests;
  expect([older.signal.aborted, newer.signal.aborted]).toEqual([true, false]);
  expect(getState().isStale).toBe(true);

  const expected = await resolveRequest(newer);
  older.onProgress({ label: 'Searching', preview: [] });
  await resolveRequest(older);
  expect(getState().outcome).toBe(expected);
  expect(getState().preview).toBeNull();
  expect(requests.map(({ project }) => project.recipe.seed)).toEqual([2, 3, 3]);
});

test('during a drag, finishes the preview, skips intermediate values and debounces the full surface', async () => {
  const { requests, getState, editRecipe, resolveRequest } = await createFittedFixture();
  for (const range of [1, 2, 3]) await editRecipe({ parameters: { range } }, 'range');
  expect(requests).toHaveLength(1);
  expect(requests[0].signal.aborted).toBe(false);

  const preview = await resolveRequest();
  expect(getState().outcome).toBe(preview);
  expect(getState().isStale).toBe(true);

  await resolveRequest();
  await advanceTime(119);
  expect(requests).toHaveLength(2);
  await advanceTime(1);
  expect(requests.map(({ project, resolution }) => [project.recipe.parameters.range, resolution])).toEqual([
    [1, 48],
    [3, 48],
    [3, FULL_RESOLUTION],
  ]);
});

test('during a drag, cancels a preview that outlasts the grace period', async () => {
  const { requests, editRecipe } = await createFittedFixture();
  for (const range of [1, 2]) await editRecipe({ parameters: { range } }, 'range');
  await advanceTime(249);
  expect(requests).toHaveLength(1);
  await advanceTime(1);
  expect(requests[0].signal.aborted).toBe(true);
  expect(requests[1].project.recipe.parameters).toEqual({ range: 2 });
});

test('refits only when the fit key changes', async () => {
  const { requests, getState, editRecipe } = await createFittedFixture();
  const { style, validation } = getState().history.present.recipe;
  await editRecipe({ style: { ...style, opacity: 0.5 }, validation: { ...validation, folds: 3 } });
  expect(requests).toEqual([]);
  await editRecipe({ recalibrate: true });
  expect(requests).toHaveLength(1);
});

test('another data file clears the outcome and cancels the run', async () => {
  const { requests, getState, setProject, editRecipe } = await createFittedFixture();
  await editRecipe({ seed: 2 });
  await setProject(createProject('second'));
  expect(getState().outcome).toBeNull();
  expect(requests.map(({ signal }) => signal.aborted)).toEqual([true, false]);
});

test('reports progress after the grace period, and a default label after the timeout', async () => {
  const { requests, getState, editRecipe } = await createFittedFixture();
  await editRecipe({ seed: 2 });
  requests[0].onProgress({ label: 'Too early' });
  await advanceTime(599);
  expect(getState().status).toEqual({ kind: 'working' });
  await advanceTime(1);
  expect(getState().status.progress).toEqual({ label: 'Working' });
  requests[0].onProgress({ label: 'Searching' });
  expect(getState().status.progress).toEqual({ label: 'Searching' });
});

test('cancel discards the run and its interim results, and restart runs it again', async () => {
  const { controller, requests, getState, editRecipe, resolveRequest } = await createFittedFixture();
  const previous = getState().outcome;
  await editRecipe({ seed: 2 });
  requests[0].onProgress({ label: 'Fitting', interim: { surface: {} } });
  expect(getState().interim).toEqual({ surface: {} });

  controller.cancel();
  await resolveRequest();
  expect(requests[0].signal.aborted).toBe(true);
  expect(getState().outcome).toBe(previous);
  expect(getState()).toMatchObject({ status: { kind: 'cancelled' }, interim: null, isStale: true });

  controller.restart();
  await advanceTime();
  expect(requests).toHaveLength(2);
  expect(getState().status.kind).toBe('working');
});

test('an early stop ends a pause and keeps the result', async () => {
  const { controller, client, requests, getState, editRecipe, resolveRequest } = await createFittedFixture();
  await editRecipe({ seed: 2 });
  controller.setPaused(true);
  expect(client.setPaused.mock.calls).toEqual([[1, true]]);
  expect(getState().isPaused).toBe(true);

  controller.stopEarly();
  expect([requests[0].stopSignal.aborted, requests[0].signal.aborted]).toEqual([true, false]);
  expect(getState().isPaused).toBe(false);
  await resolveRequest();
  const expected = await resolveRequest();
  expect(getState().outcome).toBe(expected);
  expect(getState().status.kind).toBe('done');
});

test('reports the error of the current run', async () => {
  const { requests, getState, editRecipe } = await createFittedFixture();
  await editRecipe({ seed: 2 });
  requests[0].onProgress({ label: 'Searching', preview: [] });
  requests[0].reject(new Error('The matrix is singular.'));
  await advanceTime();
  expect(getState()).toMatchObject({
    status: { kind: 'failed', message: 'The matrix is singular.' },
    preview: null,
  });
});

test.each([undefined, 'range'])('ignores the error of a superseded run (gesture: %s)', async (gesture) => {
  const { requests, getState, editRecipe } = await createFittedFixture();
  for (const range of [1, 2]) await editRecipe({ parameters: { range } }, gesture);
  requests[0].reject(new Error('The matrix is singular.'));
  await advanceTime();
  expect(getState().status.kind).toBe('working');
  expect(requests.at(-1).project.recipe.parameters).toEqual({ range: 2 });
});

test.each([
  [1.0005, null],
  [1.01, expect.stringContaining('statistics differ from the saved ones')],
])('shows a saved outcome until the refit, whose RMSE is %d, replaces it', async (rmse, expectedAlert) => {
  const { controller, requests, getState, setProject, resolveRequest } = createFixture();
  const [project, saved] = [createProject(), createOutcome(FULL_RESOLUTION)];
  controller.restoreOutcome(project, saved);
  await setProject(project);
  requests[0].onProgress({ label: 'Searching', preview: [] });
  expect(getState().outcome).toBe(saved);
  expect(getState()).toMatchObject({ isStale: false, preview: null });
  expect(requests.map(({ resolution }) => resolution)).toEqual([FULL_RESOLUTION]);

  const refitted = await resolveRequest(requests[0], rmse);
  expect(getState().outcome).toBe(refitted);
  expect(getState().alert).toEqual(expectedAlert);
});

test('reads a table once, when its view is loaded before the project opens', async () => {
  const { controller, client, setProject } = createFixture();
  const project = createProject();
  await controller.loadDataView(project);
  await setProject(project);
  expect(client.request.mock.calls.filter(([name]) => name === 'describeSource')).toHaveLength(1);
});
