import { expect, test } from './shared-page.js';

test('the Engine panel times and checks each kernel on both processors, and can be cancelled', async ({
  studio,
  page,
}) => {
  const listEngineWorkers = () => page.workers().filter((worker) => worker.url().includes('engine.worker'));
  await studio.openExample('Meuse soil');
  await studio.getButton('Engine').click();
  const dialog = page.getByRole('dialog', { name: 'Engine' });
  await dialog.getByRole('button', { name: 'Cancel' }).dispatchEvent('click');
  await expect(dialog.getByRole('status')).toHaveText('Cancelled.');
  await expect.poll(listEngineWorkers).toEqual([]);

  await studio.getButton('Run again').click();
  await dialog.getByText('Finished.').waitFor({ timeout: 120_000 });
  await expect(studio.getMetric('GPU adapter')).toHaveText(/swiftshader.*software/i);
  await expect(studio.getMetric('Auto chooses')).toHaveText('The CPU, as the adapter is software');
  await expect(studio.getMetric('Cross-origin isolation')).toHaveText(/^On/);
  // Each processor's rounding shows that it was the one that ran.
  for (const [name, min, max] of [
    [/^CPU/, 0, 1e-12],
    [/^Software GPU/, 1e-9, 1e-5],
  ]) {
    const text = await dialog.getByRole('table', { name }).innerText();
    const rows = [...text.matchAll(/([\d.,]+) (?:GFLOP|million entries)\/s\tAgrees to (\S+)/g)];
    expect(rows).toHaveLength(4);
    for (const [, speed, difference] of rows) {
      expect(parseFloat(speed)).toBeGreaterThan(0);
      expect(Number(difference)).toBeGreaterThanOrEqual(min);
      expect(Number(difference)).toBeLessThan(max);
    }
  }
  await expect.poll(listEngineWorkers).toEqual([]);
});
