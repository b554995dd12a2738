import { parseColumns } from '../test/numbers.js';
import { expect, parseDisplayedNumber, test } from './shared-page.js';

test('the sparse experts show their points and a length scale that is short on the ridges, and follow a slider', async ({
  studio,
}) => {
  await studio.openExample('Ridges across a plain');
  await expect(studio.getButton('Inducing points')).toHaveAttribute('aria-pressed', 'true');
  await studio.selectOption('Layer', 'length_east');
  await expect(studio.legend).toContainText('Length scale, east–west');
  const { x, length_east: lengths } = parseColumns(await studio.exportText('rows.csv'));
  const computeMedianBetween = (west, east) => {
    const selected = lengths.filter((_, i) => x[i] > west && x[i] < east).sort((a, b) => a - b);
    return selected[selected.length >> 1];
  };
  expect(computeMedianBetween(7000, 12_000)).toBeGreaterThan(2 * computeMedianBetween(4000, 5500));

  const readBound = async () => parseDisplayedNumber(await studio.getMetric('ELBO per row').innerText());
  const before = await readBound();
  await studio.getControl('Training steps').getByRole('slider').press('Home');
  await expect.poll(readBound).toBeLessThan(before - 0.3);
});
