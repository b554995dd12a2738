// Compares a GPU prediction with the CPU's at a sample of its locations.
import type { Matrix } from '../../numeric/matrix';
import type { Context } from '../contract';
import { assertGpuAccuracy, selectProbes } from '../shared/gpu-check';
import { pickColumns } from './blocks';
import { fuseExperts, type Committee } from './committee';
import { subtractNoise, type Fused, type RuleName } from './fusion';

const PROBE_COUNT = 24;
/**
 * The mean and the surface's standard deviation may each differ by this fraction of a measurement's standard deviation.
 */
const TOLERANCE = 2e-3;

/** The probes are where the variance is smallest, since 1 − v · v loses most digits there. */
export async function checkGpuAccuracy(
  { committee, rule, sill }: { committee: Committee; rule: RuleName; sill: number },
  locations: Matrix,
  actual: Fused,
  context: Context,
): Promise<void> {
  const probes = selectProbes(locations.columns, PROBE_COUNT, actual.variance);
  const [exact] = await fuseExperts(
    { ...committee, isCpuOnly: true },
    pickColumns(locations, probes),
    [rule],
    context,
  );
  const toSurfaceSd = (variance: number): number =>
    Math.sqrt(subtractNoise(variance, committee.kernel.noise));
  const getTolerance = (probe: number): number => TOLERANCE * Math.sqrt(exact.variance[probe]);
  const comparisons = [
    {
      actual: actual.means[0],
      expected: exact.means[0],
      tolerance: (probe: number) => Math.sqrt(sill) * getTolerance(probe),
    },
    {
      actual: actual.variance.map(toSurfaceSd),
      expected: exact.variance.map(toSurfaceSd),
      tolerance: getTolerance,
    },
  ];
  assertGpuAccuracy('surface', comparisons, probes);
}
