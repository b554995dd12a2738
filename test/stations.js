import { formatIsoDate } from '../src/data/cells/dates';
import { Random } from '../src/numeric/random';

export const formatDay = (step) => formatIsoDate(Date.UTC(2020, 1, 20 + step));

/** Daily observations of a travelling wave on a 1 km square, with two more variables that follow it. */
export function simulateStations(stations, days, seed = 1) {
  const random = new Random(seed);
  const sites = Array.from({ length: stations }, () => [1000 * random.uniform(), 1000 * random.uniform()]);
  const table = { x: [], y: [], date: [], value: [], second: [], third: [] };
  for (let day = 0; day < days; day++) {
    for (const [x, y] of sites) {
      const signal = 2 * Math.sin(x / 250 - day / 2) * Math.cos(y / 300) + Math.sin(day / 1.3);
      const value = 10 + signal + 0.3 * random.normal();
      const second = 5 - signal + 0.5 * random.normal();
      const row = {
        x,
        y,
        date: formatDay(day),
        value,
        second,
        third: Math.cos(y / 200 + day) + 0.5 * random.normal(),
      };
      for (const name in table) table[name].push(row[name]);
    }
  }
  return table;
}

export const filterTableRows = (table, test) =>
  Object.fromEntries(
    Object.entries(table).map(([name, values]) => [name, values.filter((_, row) => test(row))]),
  );
