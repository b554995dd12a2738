// Geometry on the Earth. Longitudes and latitudes are in degrees.
import type { Points } from '../numeric/matrix';
import { clamp, range, sortFinite } from '../numeric/statistics';
import { getBoundsCentre } from './bounds';
import { computePolygonBounds, type Polygon, type Position, type Ring } from './polygon';

export const RADIANS = Math.PI / 180;

const WGS84_RADIUS = 6378137;
const WGS84_ECCENTRICITY_SQUARED = 0.00669437999014;

/** Returns the Mercator ordinate, scaled to equal degrees of latitude near the equator. */
export function toMercator(latitude: number): number {
  return Math.asinh(Math.tan(clamp(latitude, -89.9999, 89.9999) * RADIANS)) / RADIANS;
}

export function fromMercator(ordinate: number): number {
  return Math.atan(Math.sinh(ordinate * RADIANS)) / RADIANS;
}

/** Shifts `longitude` by a multiple of 360° to within 180° of `near`. */
export function wrapLongitudeNear(longitude: number, near: number): number {
  return longitude - 360 * Math.round((longitude - near) / 360);
}

/**
 * Unwraps longitudes so that no edge spans more than 180°, and shifts the polygon to within 180° of the longitude
 * `near`. A ring that encloses a pole, or an edge that spans 360°, is not unwrapped.
 */
export function unwrapPolygon(polygon: Polygon, near = polygon[0][0][0]): Polygon {
  const rings = polygon.map((ring) => {
    let windingCount = 0;
    const unwrappedRing = ring.map(([longitude, latitude], i): Position => {
      const step = i > 0 ? longitude - ring[i - 1][0] : 0;
      if (Math.abs(step) < 360) windingCount -= Math.round(step / 360);
      return [longitude + 360 * windingCount, latitude];
    });
    return windingCount === 0 ? unwrappedRing : ring;
  });
  const getCentreLongitude = (ring: Ring): number => getBoundsCentre(computePolygonBounds([[ring]]))[0];
  const centre = wrapLongitudeNear(getCentreLongitude(rings[0]), near);
  return rings.map((ring) => {
    const shift = 360 * Math.round((centre - getCentreLongitude(ring)) / 360);
    return shift === 0 ? ring : ring.map(([longitude, latitude]) => [longitude + shift, latitude]);
  });
}

/** Returns the midpoint of the shortest arc that contains all the longitudes. The arc may cross the antimeridian. */
export function findCentralLongitude(longitudes: Float64Array): number {
  const wrapped = longitudes.map((longitude) => wrapLongitudeNear(longitude, 0));
  const [west, east] = range(wrapped);
  if (east - west <= 180) return west + (east - west) / 2;
  const sorted = sortFinite(wrapped);
  const span = sorted[sorted.length - 1] - sorted[0];
  // Data that circle the world, with no gap wider than 30°, stay split at the antimeridian.
  let widestGap = Math.max(360 - span, 30);
  let middle = sorted[0] + span / 2;
  for (let i = 1; i < sorted.length; i++) {
    const gap = sorted[i] - sorted[i - 1];
    if (gap > widestGap) [widestGap, middle] = [gap, sorted[i] - gap / 2 + 180];
  }
  return wrapLongitudeNear(middle, 0);
}

/** Returns the spherical mean of the points, as longitude and latitude. NaN coordinates are ignored. */
export function computeSphericalMean({ x: longitudes, y: latitudes }: Points): [number, number] {
  let [x, y, z] = [0, 0, 0];
  for (let i = 0; i < longitudes.length; i++) {
    if (Number.isNaN(longitudes[i])) continue;
    const cosLatitude = Math.cos(latitudes[i] * RADIANS);
    x += cosLatitude * Math.cos(longitudes[i] * RADIANS);
    y += cosLatitude * Math.sin(longitudes[i] * RADIANS);
    z += Math.sin(latitudes[i] * RADIANS);
  }
  return [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.hypot(x, y)) / RADIANS];
}

/** Metres on the WGS 84 ellipsoid in one degree eastward and one degree northward. */
export function computeMetresPerDegree(latitude: number): [number, number] {
  const flattening = 1 - WGS84_ECCENTRICITY_SQUARED * Math.sin(latitude * RADIANS) ** 2;
  const normalRadius = WGS84_RADIUS / Math.sqrt(flattening);
  const meridianRadius = (normalRadius * (1 - WGS84_ECCENTRICITY_SQUARED)) / flattening;
  return [normalRadius * Math.cos(latitude * RADIANS) * RADIANS, meridianRadius * RADIANS];
}

export const MEAN_RADIUS = 6_371_000;

/** Returns the great-circle distance in metres on a sphere, by the haversine formula. */
export function measureGreatCircle(
  longitude: number,
  latitude: number,
  otherLongitude: number,
  otherLatitude: number,
): number {
  const north = Math.sin(((otherLatitude - latitude) * RADIANS) / 2);
  const east = Math.sin(((otherLongitude - longitude) * RADIANS) / 2);
  const haversine =
    north * north + Math.cos(latitude * RADIANS) * Math.cos(otherLatitude * RADIANS) * east * east;
  return 2 * MEAN_RADIUS * Math.asin(Math.sqrt(Math.min(1, haversine)));
}
