// Each failure is injected at a fixed point, so no test depends on speed. Results are compared with a reference fit.
import { checkSnapshot, captureSnapshot } from './endurance/audit.js';
import { createSoilCsv } from './endurance/tables.js';
import { expect, test } from './studio.js';

const findWorker = (page, name) => page.workers().find((worker) => worker.url().includes(name));

async function expectReferenceFit({ page }) {
  const snapshot = await captureSnapshot(page, test.info().outputPath());
  expect(snapshot.status).toBe('done');
  await checkSnapshot(snapshot);
}

async function openSoil(studio, rows) {
  await studio.dropFile('soil.csv', createSoilCsv(rows));
  await studio.reduceResolution();
  await studio.waitUntilIdle();
}

/** Runs in a pool worker, which then exits instead of sending its next result. */
const exitOnReply = () => void (self.postMessage = () => self.close());

/** Runs in the analysis worker, which then exits when it sends work to the pool. */
const exitOnDelegation = () => void (Worker.prototype.postMessage = () => self.close());

/** Runs in the page. Until `stopKillingWorkers` is called, terminates each worker that is sent an `analyse` request. */
function killEachWorker() {
  const { postMessage } = Worker.prototype;
  let isFirst = true;
  window.stopKillingWorkers = () => (Worker.prototype.postMessage = postMessage);
  Worker.prototype.postMessage = function (message, ...rest) {
    if (message.argumentList?.[1]?.value !== 'analyse') return postMessage.call(this, message, ...rest);
    if (isFirst) this.terminate();
    isFirst = false;
    this.addEventListener('message', ({ data }) => data.livenessLock && this.terminate());
  };
}

test('a fit outlives its workers, and says so if they keep dying', async ({ studio, page }) => {
  await openSoil(studio, 300);
  for (const [name, injectExit, range] of [
    ['compute.worker', exitOnReply, 3000],
    ['analysis.worker', exitOnDelegation, 4000],
  ]) {
    const targetWorker = findWorker(page, name);
    await targetWorker.evaluate(injectExit);
    const exited = new Promise((resolve) => targetWorker.once('close', resolve));
    await studio.typeValue('Range', range);
    await exited;
    await expectReferenceFit(studio);
  }

  await page.evaluate(killEachWorker);
  await studio.typeValue('Range', 5000);
  await expect(studio.alert).toContainText('A worker kept stopping');
  await expect(studio.legend).toContainText('Out of date');
  await page.evaluate(() => void window.stopKillingWorkers());
  await studio.getButton('Run again').click();
  await expectReferenceFit(studio);
});

/** Runs in the analysis worker: destroys the device between two of the fit's submissions. */
function loseDeviceSoon() {
  const { createCommandEncoder } = GPUDevice.prototype;
  let count = 0;
  GPUDevice.prototype.createCommandEncoder = function () {
    if (++count === 2) this.destroy();
    return createCommandEncoder.call(this);
  };
}

test('when the GPU is lost in mid-fit the CPU finishes, and a later fit has the GPU again', async ({
  studio,
  page,
}) => {
  await openSoil(studio, 70);
  const worker = findWorker(page, 'analysis.worker');
  await worker.evaluate(loseDeviceSoon);
  await page.getByText('Expert settings').click();
  await studio.selectOption('Processor', 'gpu');
  await expect(page.getByText('The GPU was not used, because the device failed')).toBeVisible();
  await expectReferenceFit(studio);
  await expect(studio.status).toContainText('CPU');

  // While a driver restarts, there is no adapter.
  await worker.evaluate(() => void (navigator.gpu.requestAdapter = async () => null));
  await studio.typeValue('Range', 3000);
  await expect(page.getByText('this browser offers no WebGPU device')).toBeVisible();
  await worker.evaluate(() => void delete navigator.gpu.requestAdapter);
  await studio.typeValue('Range', 4000);
  await expect(studio.status).toContainText('GPU');
});

/** Runs in the page. Resolves once the context is gone. */
function loseContext(isRestored) {
  const canvas = document.querySelector('.map canvas');
  const loseContextExtension = canvas.getContext('webgl2').getExtension('WEBGL_lose_context');
  return new Promise((resolve) => {
    const onLost = (event) => {
      // A browser restores only a context whose loss was answered like this.
      if (isRestored) event.preventDefault();
      setTimeout(() => resolve(isRestored && loseContextExtension.restoreContext()));
    };
    addEventListener('webglcontextlost', onLost, { capture: true, once: true });
    loseContextExtension.loseContext();
  });
}

test('the map comes back as it was when its WebGL context is lost, restored or not', async ({
  studio,
  page,
}) => {
  await openSoil(studio, 70);
  const scaleBar = page.locator('.map-footer');
  const framedScale = await scaleBar.innerHTML();
  await studio.getButton('Zoom in').click();
  await expect.poll(() => scaleBar.innerHTML()).not.toBe(framedScale);
  const captureView = async () => [
    await scaleBar.innerHTML(),
    await studio.getColourAt([70, 30]),
    await studio.getColourAt([-90, -50]),
  ];
  let before;
  await expect.poll(async () => String(before) === String((before = await captureView()))).toBe(true);
  expect(before[1]).not.toEqual(before[2]);

  await studio.getButton('Draw: rectangle').click();
  for (const isRestored of [true, false]) {
    await page.evaluate(loseContext, isRestored);
    await expect.poll(captureView).toEqual(before);
  }
  await studio.dragMap([-340, -140], [380, 200]);
  await expect(studio.getMetric('Rows fitted')).not.toHaveText('70');

  // After repeated losses a browser gives the page no more contexts for a while.
  await page.evaluate(() => {
    const { getContext } = HTMLCanvasElement.prototype;
    window.allowWebGl = () => (HTMLCanvasElement.prototype.getContext = getContext);
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
      return kind === 'webgl2' && !this.isOld ? null : getContext.call(this, kind, ...rest);
    };
    document.querySelector('.map canvas').isOld = true;
  });
  await page.evaluate(loseContext, false);
  await expect(page.getByText('The map needs WebGL 2')).toBeVisible();
  await studio.openTab('Model');
  await studio.typeValue('Range', 3000);
  await expectReferenceFit(studio);
  await page.evaluate(() => void window.allowWebGl());
  await expect(studio.legend).toContainText('Estimate of zinc');
  await expect(page.getByText('The map needs WebGL 2')).toBeHidden();
});
