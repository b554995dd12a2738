// Random user actions. No action waits for a fit, and one whose control is not on the page does nothing. Most click the
// page's elements directly: Playwright's own clicks wait for frames, which would let each fit finish.

const DRAWER_TABS = ['Table', 'Explore', 'Validate', 'Compare', 'Ask', 'Series', 'Place', 'Diagnostics'];

/** Samples `items` without replacement, and starts again when all are used, so that a short run omits nothing. */
export function createShuffledSampler(items, random) {
  let remaining = [];
  return () => {
    if (remaining.length === 0) remaining = [...items];
    return remaining.splice(Math.floor(random.uniform() * remaining.length), 1)[0];
  };
}

/** Presses the first element that matches, and has this text or label if one is given. */
export function pressElement(page, selector, name) {
  return page.evaluate(
    ([elementSelector, text]) => {
      const isNamed = (item) => !text || [item.textContent.trim(), item.ariaLabel].includes(text);
      const element = [...document.querySelectorAll(elementSelector)].find(isNamed);
      element?.click();
      return Boolean(element && !element.disabled);
    },
    [selector, name],
  );
}

export const openTab = (page, name) => pressElement(page, '[role=tab]', name);

/** Runs in the page: selects another option in a random list of the panel, or in the one with `label`. */
function chooseAtRandom([label, elementFraction, option]) {
  const lists = [...document.querySelectorAll('.panel select')].filter((list) =>
    label ? (list.labels[0]?.textContent ?? list.ariaLabel) === label : list.checkVisibility(),
  );
  const list = lists[Math.floor(elementFraction * lists.length)];
  // The finest surfaces would only make the test slow.
  const isOffered = ({ disabled, selected, value }) => !disabled && !selected && !(Number(value) > 256);
  // A coordinate as the response is fitted all but exactly, and two programs' rounding errors cannot be compared.
  const options = [...(list?.options ?? [])].filter(
    (item) => isOffered(item) && !/^(lon|lat)$/.test(item.value),
  );
  if (options.length === 0) return false;
  list.value = options[Math.floor(option * options.length)].value;
  return list.dispatchEvent(new Event('change', { bubbles: true }));
}

/** Runs in the page: drags one of the panel's sliders. */
async function dragAtRandom([elementFraction, from, to]) {
  const sliders = [...document.querySelectorAll('.panel [type=range]:enabled')];
  const shown = sliders.filter((slider) => slider.checkVisibility());
  const slider = shown[Math.floor(elementFraction * shown.length)];
  if (!slider) return false;
  const { set } = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, 'value');
  for (const fraction of [0, 0.3, 0.7, 1]) {
    set.call(slider, slider.max * (0.2 + 0.5 * (from + fraction * (to - from))));
    slider.dispatchEvent(new Event('input', { bubbles: true }));
    await new Promise((resolve) => setTimeout(resolve, 15));
  }
  return slider.dispatchEvent(new PointerEvent('pointerup', { bubbles: true }));
}

/**
 * Each action resolves to whether it could be performed. `refits` marks those after which the fit may have to change.
 */
export function createActions(studio, random, { models, tables }) {
  const { page } = studio;
  const drawUniforms = (count) => Array.from({ length: count }, () => random.uniform());
  const [nextModel, nextTable, nextTab] = [models, tables, DRAWER_TABS].map((items) =>
    createShuffledSampler(items, random),
  );
  const runInPanel = (name, act) => async () => (await openTab(page, name)) && act();
  const chooseOption = (label) => page.evaluate(chooseAtRandom, [label, ...drawUniforms(2)]);
  const dragSlider = () => page.evaluate(dragAtRandom, drawUniforms(3));

  async function drawRegion() {
    const [remaining, top, right, bottom] = drawUniforms(4).map((fraction) => 60 + 90 * fraction);
    if (!(await pressElement(page, 'button', 'Draw: rectangle'))) return false;
    const [start, end] = [
      await studio.getScreenPoint([-remaining, -top]),
      await studio.getScreenPoint([right, bottom]),
    ];
    await page.mouse.move(...start);
    await page.mouse.down();
    await page.mouse.move(start[0] + 4, start[1] + 4);
    await page.mouse.move(...end);
    await page.mouse.up();
    return true;
  }

  /** Leaves the dialog while the file is still being written. */
  async function exportRows() {
    if (!(await pressElement(page, '.header button', 'Export'))) return false;
    await page
      .locator('dialog[open]')
      .waitFor({ timeout: 3000 })
      .catch(() => {});
    await openTab(page, 'Data and report');
    await pressElement(page, 'dialog button', 'Save rows.csv');
    return pressElement(page, 'dialog button', 'Close');
  }

  const pickModel = () => pressElement(page, `[name=model][value=${nextModel()}]`);
  const loadTable = () => studio.dropFile(...nextTable()).then(() => true);
  return [
    { name: 'load', weight: 1, refits: true, perform: loadTable },
    { name: 'model', weight: 4, refits: true, perform: runInPanel('Model', pickModel) },
    { name: 'slider', weight: 4, refits: true, perform: runInPanel('Model', dragSlider) },
    { name: 'setting', weight: 2, refits: true, perform: runInPanel('Model', () => chooseOption()) },
    {
      name: 'predictor',
      weight: 1,
      refits: true,
      perform: runInPanel('Model', () => chooseOption('Predictors')),
    },
    {
      name: 'detail',
      weight: 1,
      refits: true,
      perform: runInPanel('Style', () => chooseOption('Resolution')),
    },
    { name: 'draw', weight: 1, refits: true, perform: drawRegion },
    { name: 'undo', weight: 3, refits: true, perform: () => pressElement(page, '.header button', 'Undo') },
    { name: 'redo', weight: 3, refits: true, perform: () => pressElement(page, '.header button', 'Redo') },
    { name: 'cancel', weight: 2, perform: () => pressElement(page, '.status-bar button', 'Cancel') },
    { name: 'style', weight: 1, perform: runInPanel('Style', () => chooseOption()) },
    { name: 'opacity', weight: 1, perform: runInPanel('Style', dragSlider) },
    { name: 'drawer', weight: 2, perform: () => openTab(page, nextTab()) },
    { name: 'export', weight: 1, perform: exportRows },
  ];
}
