// Stationary covariance models, parametrised as in gstat (Pebesma, 2004).
import { evaluateCorrelation, type Correlation } from '../../numeric/correlation';
import type { Points } from '../../numeric/matrix';

export interface Geometry {
  /** The distance that divides the lag, along the major axis. */
  range: number;
  /** Of the major axis, in degrees clockwise from north. */
  angle: number;
  /** The range across the major axis, as a fraction of that along it. */
  ratio: number;
}

/** C(h) = sill · correlation(h / range), plus the nugget between a measurement and itself. */
export interface Covariance extends Correlation, Geometry {
  sill: number;
  nugget: number;
}

/** Rotates and scales lags from `origin` so that the covariance is isotropic with range 1. */
export function convertToRangeUnits(
  points: Points,
  origin: [number, number],
  { range, angle, ratio }: Geometry,
): Points {
  const [sin, cos] = [Math.sin((angle * Math.PI) / 180), Math.cos((angle * Math.PI) / 180)];
  const minor = new Float64Array(points.x.length);
  const major = new Float64Array(points.x.length);
  for (let i = 0; i < major.length; i++) {
    const east = points.x[i] - origin[0];
    const north = points.y[i] - origin[1];
    minor[i] = (east * cos - north * sin) / (range * ratio);
    major[i] = (east * sin + north * cos) / range;
  }
  return { x: minor, y: major };
}

/** γ at a lag of `r` ranges, for r > 0. */
export function computeSemivariance(covariance: Covariance, r: number): number {
  return covariance.nugget + covariance.sill * (1 - evaluateCorrelation(covariance, r));
}

/** Approximately the practical range over the range parameter. */
export function approximateRangeFactor({ family, smoothness }: Correlation): number {
  return { exponential: 3, gaussian: Math.sqrt(3), spherical: 1, matern: Math.sqrt(8 * smoothness) }[family];
}

/** The distance along the major axis at which the correlation has fallen to 0.05. */
export function computePracticalRange(covariance: Covariance): number {
  let [near, far] = [0, 4 * approximateRangeFactor(covariance) + 4];
  while (far - near > 1e-9) {
    const middle = (near + far) / 2;
    if (evaluateCorrelation(covariance, middle) > 0.05) near = middle;
    else far = middle;
  }
  return near * covariance.range;
}
