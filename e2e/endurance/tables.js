// Small tables for the random actions. Two have the same name, like a file that was corrected and opened again.
import { Random } from '../../src/numeric/random';
import { toCsv } from '../../test/numbers.js';

function simulateSamples(rowCount, seed) {
  const random = new Random(seed);
  return Array.from({ length: rowCount }, () => {
    const [east, north, slope] = [random.uniform(), random.uniform(), random.normal()];
    const crops = 20 + 60 * random.uniform();
    const signal = Math.sin(5 * east + seed) * Math.cos(4 * north);
    return {
      lon: 5 + 0.3 * east,
      lat: 50 + 0.2 * north,
      zinc: 10 + 2 * signal + slope * east + 0.3 * random.normal(),
      slope,
      crops,
      woods: 100 - crops,
    };
  });
}

function simulateObservations(stations, days, seed) {
  const random = new Random(seed, 1);
  return simulateSamples(stations, seed).flatMap(({ lon, lat, zinc }) =>
    Array.from({ length: days }, (_, day) => {
      const ozone = zinc + Math.sin(day / 1.3 + 10 * lon) + 0.3 * random.normal();
      return { lon, lat, date: `2020-03-${10 + day}`, ozone, dust: 20 - ozone + random.normal() };
    }),
  );
}

const formatCsv = (rows) =>
  toCsv(Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])])));

export const createSoilCsv = (rows, seed = 1) => formatCsv(simulateSamples(rows, seed));

export const SAMPLES = [
  ['soil.csv', createSoilCsv(70)],
  ['soil.csv', createSoilCsv(70, 2)],
  ['field.csv', createSoilCsv(90, 3)],
];
export const STATIONS = ['stations.csv', formatCsv(simulateObservations(20, 12, 4))];
