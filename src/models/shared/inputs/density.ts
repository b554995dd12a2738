// The chart of the predictive density at one location, when that is a normal mixture.
import { normalDensity } from '../../../numeric/special';
import type { Chart, Series } from '../../result';
import type { InputSpace } from './space';

/** One normal component of a mixture, in standard units. The weights of a mixture sum to 1. */
export interface Component {
  weight: number;
  mean: number;
  sd: number;
}

/** A component with a smaller weight does not extend the chart's x axis. */
const MIN_WEIGHT = 0.005;
const HALF_WIDTH_IN_SDS = 3.5;
const STEPS_PER_COMPONENT = 60;

export function computeMixtureDensity(components: Component[], value: number): number {
  return components.reduce(
    (total, { weight, mean, sd }) => total + (weight * normalDensity((value - mean) / sd)) / sd,
    0,
  );
}

/** `marked` are values to point out, in standard units. After a log transform the axis is of logarithms. */
export function createDensityChart(
  { response: { centre, sd }, isLog }: InputSpace,
  name: string,
  components: Component[],
  marked?: { label: string; values: number[] },
): Chart {
  const maxWeight = Math.max(...components.map(({ weight }) => weight));
  // Each component has its own grid, so that a narrow mode beside a broad one is resolved.
  const values = components
    .filter(({ weight }) => weight >= Math.min(MIN_WEIGHT, maxWeight))
    .flatMap(({ mean, sd }) =>
      Array.from(
        { length: STEPS_PER_COMPONENT + 1 },
        (_, i) => mean + sd * HALF_WIDTH_IN_SDS * ((2 * i) / STEPS_PER_COMPONENT - 1),
      ),
    )
    .sort((a, b) => a - b);
  const toSeriesPoints = (at: number[]): Pick<Series, 'x' | 'y'> => ({
    x: at.map((value) => centre + sd * value),
    y: at.map((value) => computeMixtureDensity(components, value) / sd),
  });
  const series: Series[] = [{ label: 'Density', mark: 'line', ...toSeriesPoints(values) }];
  if (marked)
    series.push({ label: marked.label, mark: 'dots', tone: 2, radius: 4, ...toSeriesPoints(marked.values) });
  return {
    name: 'density',
    title: 'Predictive density',
    x: { label: isLog ? `log ${name}` : name },
    y: { label: 'Density', fromZero: true },
    series,
  };
}
