// Simulates the gallery's two clustered examples: plots in a field, and a mix of jobs on the counties of Georgia.
import { readFileSync } from 'node:fs';
import { createSeededRandom } from './seeded.js';
import { writeGenerated } from './write-generated.js';

const PLOTS = 800;
const [WIDTH, HEIGHT] = [900, 500];
/** The mean and standard deviation of each measurement. */
const MEASURED = {
  nitrogen: [140, 30],
  water: [60, 15],
  seed: [180, 20],
  ph: [6.5, 0.4],
  clay: [25, 5],
  slope: [4, 1],
  potash: [90, 15],
  weeds: [12, 3],
};

/** Nitrogen acts by three belts of soil, water does harm in a hollow, and seed acts alike everywhere. */
function getEffects(x, y) {
  const resolution = x + 90 * Math.sin(y / 90);
  return {
    nitrogen: resolution < 300 ? 0.04 : resolution < 620 ? -0.02 : 0.015,
    water: Math.hypot(x - 560, y - 220) < 170 ? -0.04 : 0.04,
    seed: 0.02,
  };
}

function fieldPlots() {
  const { uniform, normal } = createSeededRandom(20221017);
  const lines = Array.from({ length: PLOTS }, () => {
    const [x, y] = [WIDTH * uniform(), HEIGHT * uniform()];
    const effects = getEffects(x, y);
    let harvest = 8 + 0.15 * normal();
    const measurements = Object.entries(MEASURED).map(([name, [mean, sd]]) => {
      const excess = sd * normal();
      harvest += (effects[name] ?? 0) * excess;
      return mean + excess;
    });
    return [x, y, harvest, ...measurements].map((value) => value.toFixed(2)).join();
  });
  return [['x', 'y', 'yield', ...Object.keys(MEASURED)].join(), ...lines, ''].join('\n');
}

/** Of the log shares of farming, industry and services. The mountains and the coast, though apart, are one cluster. */
function jobEffectsAt(east, north) {
  if (north > 3_770_000 || east > 965_000) return [-3, -1, 4];
  return north + 0.4 * (east - 800_000) > 3_600_000 ? [-1, 4, -3] : [3, -2, -1];
}

function countyJobs() {
  const { normal } = createSeededRandom(20240514);
  const counties = JSON.parse(readFileSync('public/examples/georgia.geojson', 'utf8'));
  const features = counties.features.map((feature) => {
    const { AreaKey, X, Y } = feature.properties;
    const sizes = [1, 1.3, 1.8].map((baseline) => baseline * Math.exp(0.7 * normal()));
    const shares = sizes.map((size) => Number(((100 * size) / (sizes[0] + sizes[1] + sizes[2])).toFixed(1)));
    const schooling = Number((12 + normal()).toFixed(1));
    const mix = jobEffectsAt(X, Y).reduce((total, effect, j) => total + effect * Math.log(shares[j]), 0);
    const wage = Number((10 + 1.2 * schooling + mix + normal()).toFixed(2));
    const [farming, industry, services] = shares;
    return {
      ...feature,
      properties: { county: String(AreaKey), wage, farming, industry, services, schooling },
    };
  });
  return JSON.stringify({ ...counties, features });
}

export function generateClusters() {
  writeGenerated('public/examples/generated/field-plots.csv', fieldPlots());
  writeGenerated('public/examples/generated/county-jobs.geojson', countyJobs());
}
