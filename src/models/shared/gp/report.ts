// The variogram chart, slider ranges and notices that the Gaussian processes share.
import { formatNumber, quote } from '../../../base/format';
import { createInfoNotice, type Notice } from '../../../base/notice';
import { range, skewness, variance } from '../../../numeric/statistics';
import type { Chart, Series, SliderRange } from '../../result';
import { computeSemivariance, type Covariance } from '../covariance';
import { getDefaultCutoff } from '../variogram';
import type { Problem } from './problem';

const CURVE_POINTS = 60;
const STRONG_SKEW = 1.5;

function computeModelCurve(
  covariance: Covariance,
  cutoff: number,
  isMinorAxis: boolean,
): Pick<Series, 'x' | 'y'> {
  const scale = covariance.range * (isMinorAxis ? covariance.ratio : 1);
  // The points are denser near zero, where the curvature is greatest.
  const x = Array.from({ length: CURVE_POINTS + 1 }, (_, i) => cutoff * (i / CURVE_POINTS) ** 2);
  return { x, y: x.map((lag) => computeSemivariance(covariance, lag / scale)) };
}

export function createVariogramChart({
  problem,
  covariance,
}: {
  problem: Problem;
  covariance: Covariance;
}): Chart {
  const { variogram, data, design, isLog } = problem;
  const cutoff = getDefaultCutoff(data);
  const isIsotropic = covariance.ratio === 1;
  const series: Series[] = [
    {
      label: isIsotropic ? 'Sample' : 'Sample, all directions',
      mark: 'dots',
      x: variogram.map((bin) => bin.distance),
      y: variogram.map((bin) => bin.semivariance),
      weights: variogram.map((bin) => bin.pairs),
    },
    {
      label: isIsotropic ? 'Model' : 'Major axis',
      mark: 'line',
      ...computeModelCurve(covariance, cutoff, false),
    },
  ];
  if (!isIsotropic)
    series.push({ label: 'Minor axis', mark: 'dashed', ...computeModelCurve(covariance, cutoff, true) });
  const subject = `${isLog ? 'log ' : ''}${data.response.name}${design.names.length > 1 ? ', less the trend' : ''}`;
  return {
    name: 'variogram',
    title: `Variogram of ${subject}`,
    x: { label: `Distance (${data.unit})`, fromZero: true },
    y: { label: 'Semivariance', fromZero: true },
    series,
  };
}

export function computeSliderRanges({
  data,
  extent,
  residuals,
  isLog,
}: Problem): Record<string, SliderRange> {
  const residualVariance = variance(residuals);
  const squared = isLog ? 'log²' : 'units²';
  return {
    range: { min: extent / 500, max: 2 * extent, unit: data.unit },
    sill: { min: residualVariance / 50, max: 20 * residualVariance, unit: squared },
    nugget: { min: 0, max: residualVariance, unit: squared },
    smoothness: { min: 0.2, max: 8, unit: '' },
    ratio: { min: 0.05, max: 1, unit: '' },
    angle: { min: 0, max: 180, unit: '°' },
  };
}

export function createSkewNotices({
  data,
  isLog,
  response,
}: Pick<Problem, 'data' | 'isLog' | 'response'>): Notice[] {
  if (isLog || range(response)[0] <= 0 || skewness(response) <= STRONG_SKEW) return [];
  return [
    createInfoNotice(
      `${quote(data.response.name)} is strongly skewed (${formatNumber(skewness(response), 2)}). Try the log transform.`,
    ),
  ];
}
