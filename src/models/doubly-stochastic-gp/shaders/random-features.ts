// Sums of random Fourier features. The kernel explains the two-part coordinates and frequencies.
import type { Runner } from '../../../numeric/kernel-runner';
import { computePointBounds } from '../../../geo/bounds';
import type { Points } from '../../../numeric/matrix';
import kernel from './random-features.wgsl?raw';

const STEPS = 2 ** 24;
const WORKGROUP = 64;
/** Short launches keep the device responsive, and short sums keep their rounding small. */
const FEATURES_PER_LAUNCH = 1024;

const getFraction = (value: number): number => value - Math.floor(value);
const getWholeTurns = (frequency: number): number => STEPS * getFraction(Math.floor(frequency) / STEPS);

/** Maps the locations into the unit square, and rescales the frequencies to match. */
function splitForF32(fourierFeatures: Float64Array, locations: Points): [Float64Array, Float64Array] {
  const [west, south, east, north] = computePointBounds(locations);
  const sideLength = Math.max(east - west, north - south) || 1;
  const splitFeatures = new Float64Array(2 * fourierFeatures.length);
  for (let at = 0; at < fourierFeatures.length; at += 4) {
    const [x, y] = [fourierFeatures[at] * sideLength, fourierFeatures[at + 1] * sideLength];
    const phase = getFraction(
      fourierFeatures[at] * west + fourierFeatures[at + 1] * south + fourierFeatures[at + 2],
    );
    splitFeatures.set(
      [
        getWholeTurns(x),
        getWholeTurns(y),
        getFraction(x),
        getFraction(y),
        x,
        y,
        phase,
        fourierFeatures[at + 3],
      ],
      2 * at,
    );
  }
  const splitLocations = new Float64Array(4 * locations.x.length);
  for (let i = 0; i < locations.x.length; i++) {
    const [x, y] = [
      (STEPS * (locations.x[i] - west)) / sideLength,
      (STEPS * (locations.y[i] - south)) / sideLength,
    ];
    splitLocations.set([Math.floor(x), Math.floor(y), getFraction(x) / STEPS, getFraction(y) / STEPS], 4 * i);
  }
  return [splitFeatures, splitLocations];
}

export default (
  runner: Runner,
): { sumFeatures(fourierFeatures: Float64Array, locations: Points): Promise<Float64Array> } => ({
  /** `fourierFeatures` is laid out as for wasm/cosines.ts. */
  sumFeatures(fourierFeatures, locations) {
    const [featureCount, count] = [fourierFeatures.length / 4, locations.x.length];
    return runner.run(
      [...splitForF32(fourierFeatures, locations), count],
      ([featuresOffset, locationsOffset, out]) =>
        Array.from({ length: Math.ceil(featureCount / FEATURES_PER_LAUNCH) }, (_, launch) => {
          const first = launch * FEATURES_PER_LAUNCH;
          return {
            kernel,
            args: [
              featuresOffset,
              first,
              Math.min(featureCount, first + FEATURES_PER_LAUNCH),
              locationsOffset,
              count,
              out,
            ],
            workgroups: [Math.ceil(count / WORKGROUP), 1],
          };
        }),
    );
  },
});
