// Layouts of sites that strain a Gaussian process.
import { simulate } from './analyse.js';

const table = simulate(120);
const moveSites = (getPosition) => {
  const sites = table.x.map((x, i) => getPosition(x, table.y[i], i));
  return { ...table, x: sites.map(([x]) => x), y: sites.map(([, y]) => y) };
};

export const DEGENERATE_LAYOUTS = {
  'on a slanting line': moveSites((x) => [x, 2 * x]),
  'in far-apart clumps': moveSites((x, y) => [x + (x > 500 ? 1e6 : 0), y]),
  'at near-duplicate sites': moveSites((x, y, i) =>
    i % 2 ? [table.x[i - 1] + 1e-7, table.y[i - 1]] : [x, y],
  ),
  'with one remote point': moveSites((x, y, i) => (i === 0 ? [3e6, -2e6] : [x, y])),
  'in a table of six': simulate(6),
};
