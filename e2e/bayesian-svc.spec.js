import { parseColumns } from '../test/numbers.js';
import { expect, parseDisplayedNumber, test } from './shared-page.js';

test('the surface is updated while the chains run, which can be stopped and lengthened', async ({
  studio,
  page,
}) => {
  await studio.openExample('Zinc and the height');
  await expect(studio.legend).toContainText('Coefficient of elev');
  await expect(page.getByText('Trace: Variance of the noise').first()).toBeAttached();
  expect(parseDisplayedNumber(await studio.getMetric('Largest R-hat').innerText())).toBeLessThan(1.1);
  await expect(studio.getButton('Run as long again')).toBeVisible();

  await studio.reduceResolution();
  await studio.typeValue('Samples', 500_000);
  await expect(studio.legend).toContainText('so far');
  await studio.getButton('Pause').click();
  await expect(studio.status).toContainText('Paused');
  await studio.getButton('Stop and keep the samples').click();
  await expect(page.getByText('The fit was stopped early. Each chain has')).toBeVisible();

  await studio.typeValue('Samples', 1500);
  await studio.getControl('Exceedance threshold').getByRole('slider').press('Home');
  await studio.waitUntilIdle();
  const { chance_above: probabilities } = parseColumns(await studio.exportText('rows.csv'));
  expect(probabilities.filter((probability) => probability > 0.9).length).toBeGreaterThan(100);
});
