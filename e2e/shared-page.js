// A fixture whose tests share one page, because starting the app takes longer than most of them. Tests that reload,
// break the page or check a first visit import `test` from studio.js instead.
import { listControlsWithoutHelp } from './help.js';
import { expect, test as newPageTest, Studio, collectPageErrors } from './studio.js';

export { expect, parseDisplayedNumber } from './studio.js';

/** Returns to the opening screen, and resets the choices that outlive a project. */
async function closeProject(studio) {
  const { page } = studio;
  if (await page.locator('dialog[open]').count()) await page.keyboard.press('Escape');
  if (!(await page.locator('.workspace').count())) return;
  await page.locator('.drawer-bar').getByText('Diagnostics').dispatchEvent('click');
  await page.locator('.header').getByText('Open…').click();
  await page.locator('.welcome').waitFor();
}

// After a failure Playwright starts a new worker, and so a new page.
export const test = newPageTest.extend({
  sharedPage: [
    async ({ browser, server }, use, { project }) => {
      const { viewport, deviceScaleFactor, actionTimeout } = project.use;
      const page = await browser.newPage({ viewport, deviceScaleFactor });
      page.setDefaultTimeout(actionTimeout);
      const errors = await collectPageErrors(page, server);
      await page.goto(server.url);
      await use({ page, errors });
      await page.close();
    },
    { scope: 'worker' },
  ],
  page: ({ sharedPage }, use) => use(sharedPage.page),
  studio: async ({ sharedPage: { page, errors } }, use, testInfo) => {
    const studio = new Studio(page);
    await use(studio);
    // Taken together, the tests end on the controls of every model.
    expect(await page.locator('.app').evaluate(listControlsWithoutHelp), 'controls with no help').toEqual([]);
    if (testInfo.status === 'passed') await closeProject(studio);
    expect(errors).toEqual([]);
  },
});
