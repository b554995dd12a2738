// A frame is the plane in which a model measures distance. "World" coordinates are longitude and latitude on WGS 84, or
// the file's coordinates when the data are planar.
import { formatPercentage } from '../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../base/notice';
import type { Points } from '../numeric/matrix';
import { clamp } from '../numeric/statistics';
import { getMetresPerUnit, createToWorldTransform, createCrsTransform, WGS84, type Crs } from './crs';
import {
  wrapLongitudeNear,
  computeSphericalMean,
  computeMetresPerDegree,
  findCentralLongitude,
} from './globe';
import { transformPoints, type Transform } from './polygon';

/** The serialisable arguments of `createProjectedFrame`, from which another worker rebuilds the frame. */
export type Projection = [definition: string, unitMetres: number, centralLongitude: number];

export interface Frame {
  projection?: Projection;
  isPlanar: boolean;
  /** "m", or "units" for planar data. */
  unit: string;
  /** Transforms from and to the data's source coordinate system. */
  fromSource: Transform;
  toSource: Transform;
  fromWorld: Transform;
  toWorld: Transform;
  /** Shifts a longitude by a multiple of 360° to the data's side of the antimeridian. */
  nearData: Transform;
}

const NOTABLE_DISTORTION = 0.01;
/** Above this relative error a projection, such as Web Mercator, is unsuitable for measuring distance. */
const MAX_DISTORTION = 0.05;
/** Appended rows recentre the frame only if its distortion exceeds that of a recentred frame by this factor. */
const RECENTRING_RATIO = 1.25;
const DISTORTION_SAMPLES = 200;
const PROBE_DEGREES = 1e-3;

function createPlanarFrame(): Frame {
  const identity: Transform = (x, y) => [x, y];
  return {
    isPlanar: true,
    unit: 'units',
    fromSource: identity,
    toSource: identity,
    fromWorld: identity,
    toWorld: identity,
    nearData: identity,
  };
}

/**
 * Creates the frame of a proj4 definition, in metres. `unitMetres` is the length of the projection's unit, and world
 * longitudes are returned within 180° of `centralLongitude`.
 */
export function createProjectedFrame(
  definition: string,
  unitMetres: number,
  centralLongitude: number,
): Frame {
  const project = createCrsTransform(WGS84.definition, definition);
  const unproject = createCrsTransform(definition, WGS84.definition);
  const fromSource: Transform = (x, y) => [x * unitMetres, y * unitMetres];
  const nearData: Transform = (longitude, latitude) => [
    wrapLongitudeNear(longitude, centralLongitude),
    latitude,
  ];
  return {
    projection: [definition, unitMetres, centralLongitude],
    isPlanar: false,
    unit: 'm',
    fromSource,
    toSource: (x, y) => [x / unitMetres, y / unitMetres],
    fromWorld: (longitude, latitude) => fromSource(...project(wrapLongitudeNear(longitude, 0), latitude)),
    toWorld: (x, y) => nearData(...unproject(x / unitMetres, y / unitMetres)),
    nearData,
  };
}

/** An azimuthal equidistant projection centred on the data. */
function createLocalFrame(crs: Crs, world: Points, centralLongitude: number): Frame {
  const [longitude, latitude] = computeSphericalMean(world).map((degrees) => degrees.toFixed(4));
  const frame = createProjectedFrame(
    `+proj=aeqd +lon_0=${longitude} +lat_0=${latitude} +datum=WGS84`,
    1,
    centralLongitude,
  );
  const [sourceToWorld, worldToSource] = [
    createToWorldTransform(crs),
    createCrsTransform(WGS84.definition, crs.definition),
  ];
  return {
    ...frame,
    fromSource: (x, y) => frame.fromWorld(...sourceToWorld(x, y)),
    toSource: (x, y) => worldToSource(...frame.toWorld(x, y)),
  };
}

/** Returns the largest relative error of short eastward and northward distances, over a sample of the points. */
function measureDistortion(frame: Frame, world: Points): number {
  const step = Math.ceil(world.x.length / DISTORTION_SAMPLES);
  let maxError = 0;
  for (let i = 0; i < world.x.length; i += step) {
    const [longitude, latitude] = [world.x[i], clamp(world.y[i], -89.9, 89.9)];
    const [x, y] = frame.fromWorld(longitude, latitude);
    const probes = [
      frame.fromWorld(longitude + PROBE_DEGREES, latitude),
      frame.fromWorld(longitude, latitude + PROBE_DEGREES),
    ];
    computeMetresPerDegree(latitude).forEach((metres, axis) => {
      const scale = Math.hypot(probes[axis][0] - x, probes[axis][1] - y) / (metres * PROBE_DEGREES);
      if (Math.abs(scale - 1) > maxError) maxError = Math.abs(scale - 1);
    });
  }
  return maxError;
}

function createDistortionNotices(distortion: number): Notice[] {
  if (distortion <= NOTABLE_DISTORTION) return [];
  const message = `Distances on a flat map of an area this wide are off by up to ${formatPercentage(distortion, 2)}.`;
  return [
    distortion > MAX_DISTORTION
      ? createWarningNotice(`${message} Fit smaller parts for truer distances.`)
      : createInfoNotice(message),
  ];
}

/** Centres the frame on the initial rows unless that distorts the rest, so that appending rows does not move them. */
function createStableFrame(
  crs: Crs,
  world: Points,
  centralLongitude: number,
  initialRowCount: number,
): Frame {
  if (initialRowCount === world.x.length) return createLocalFrame(crs, world, centralLongitude);
  const initialPoints = { x: world.x.subarray(0, initialRowCount), y: world.y.subarray(0, initialRowCount) };
  const [initialFrame, recentredFrame] = [initialPoints, world].map((points) =>
    createLocalFrame(crs, points, centralLongitude),
  );
  const maxDistortion = Math.max(
    NOTABLE_DISTORTION,
    RECENTRING_RATIO * measureDistortion(recentredFrame, world),
  );
  return initialPoints.x.some(Number.isFinite) && measureDistortion(initialFrame, world) <= maxDistortion
    ? initialFrame
    : recentredFrame;
}

/**
 * Uses the data's projection if its distortion is acceptable, and otherwise one centred on the data. Rows from
 * `initialRowCount` on were appended later.
 */
export function chooseFrame(
  crs: Crs,
  source: Points,
  initialRowCount = source.x.length,
): { frame: Frame; world: Points; notices: Notice[] } {
  if (crs.kind === 'planar') return { frame: createPlanarFrame(), world: source, notices: [] };
  const rawWorld = transformPoints(source, createToWorldTransform(crs));
  const centralLongitude = findCentralLongitude(rawWorld.x);
  const world = {
    x: rawWorld.x.map((longitude) => wrapLongitudeNear(longitude, centralLongitude)),
    y: rawWorld.y,
  };

  const local = createStableFrame(crs, world, centralLongitude, initialRowCount);
  const localDistortion = measureDistortion(local, world);
  if (crs.kind === 'geographic')
    return { frame: local, world, notices: createDistortionNotices(localDistortion) };

  const native = createProjectedFrame(crs.definition, getMetresPerUnit(crs), centralLongitude);
  const distortion = measureDistortion(native, world);
  if (distortion <= Math.max(MAX_DISTORTION, 2 * localDistortion)) {
    return { frame: native, world, notices: createDistortionNotices(distortion) };
  }
  const replacementNotice = createInfoNotice(
    `${crs.name} stretches distances here by up to ${formatPercentage(distortion, 2)}, ` +
      'so they are measured in a projection centred on the data instead.',
  );
  return { frame: local, world, notices: [replacementNotice, ...createDistortionNotices(localDistortion)] };
}
