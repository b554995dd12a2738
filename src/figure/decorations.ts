// Map decorations: the scale bar, the north arrow and the locator. Each is omitted where it would be inaccurate.
import { createProjectedFrame } from '../geo/frame';
import { wrapLongitudeNear, computeMetresPerDegree, RADIANS } from '../geo/globe';
import { densifyLine, type Position } from '../geo/polygon';
import { computeScaleBar } from '../map/scale-bar';
import { clamp } from '../numeric/statistics';
import { formatDegrees } from './graticule';
import { createEarthMarks, type Earth } from './basemap';
import {
  clipMarks,
  HAIRLINE,
  TEXT_COLOUR,
  PAGE_COLOUR,
  createPolygon,
  createRectangle,
  getBoxRing,
  RULE,
  MUTED_COLOUR,
  type Block,
  type Mark,
} from './marks';
import { createFrameProjector } from './projection';
import { FONTS, createText, measureText } from './text';
import { Viewport } from './viewport';

/** Above the relative scale error `noted`, the bar says where it holds. Above `max` there is no bar. */
const SCALE_ERROR = { noted: 0.01, max: 0.3 };
/** In degrees. If north varies by more than this over the map, there is no arrow. */
const MAX_NORTH_DEVIATION = 20;
/** In metres from the centre to the edge. */
const LOCATOR_RADIUS = { min: 500e3, max: 5000e3 };
const LOCATOR_RED = '#c1272d';
const STEP_MILLIMETRES = 0.05;

/** The centre, then the middles of the left, right, upper and lower edges. */
function listProbePoints({ width, height }: Viewport): Position[] {
  const fractions = [
    [0.5, 0.5],
    [0.05, 0.5],
    [0.95, 0.5],
    [0.5, 0.05],
    [0.5, 0.95],
  ];
  return fractions.map(([column, line]) => [column * width, line * height]);
}

/** Metres on the ellipsoid, or a bare plane's units, per millimetre of the page along the unit vector `direction`. */
export function getLengthPerMillimetre(
  viewport: Viewport,
  [x, y] = listProbePoints(viewport)[0],
  direction: Position = [1, 0],
): number {
  if (viewport.projector.isPlanar) return 1 / viewport.scale;
  const [from, to] = [-STEP_MILLIMETRES, STEP_MILLIMETRES].map((step) =>
    viewport.toMap(x + step * direction[0], y + step * direction[1]),
  );
  const [east, north] = computeMetresPerDegree((from[1] + to[1]) / 2);
  return (
    Math.hypot(east * wrapLongitudeNear(to[0] - from[0], 0), north * (to[1] - from[1])) /
    (2 * STEP_MILLIMETRES)
  );
}

export function createScaleBar(viewport: Viewport, unit: string): Block | undefined {
  const perMillimetre = getLengthPerMillimetre(viewport);
  const scaleErrors = listProbePoints(viewport).map((probe) => {
    const scales = [getLengthPerMillimetre(viewport, probe), getLengthPerMillimetre(viewport, probe, [0, 1])];
    return Math.max(...scales.map((scale) => Math.abs(scale / perMillimetre - 1)));
  });
  if (viewport.projector.isGlobal || !(Math.max(...scaleErrors) <= SCALE_ERROR.max)) return undefined;
  const { pixels: length, label: text } = computeScaleBar(
    perMillimetre,
    unit,
    clamp(0.3 * viewport.width, 16, 36),
  );
  const latitude = formatDegrees(viewport.toMap(...listProbePoints(viewport)[0])[1], 'SN', 3);
  const isAccurateAt = (probes: number): boolean =>
    Math.max(...scaleErrors.slice(0, probes)) <= SCALE_ERROR.noted;
  const caption = isAccurateAt(scaleErrors.length)
    ? text
    : `${text} at ${isAccurateAt(3) ? latitude : 'the centre'}`;
  const width = Math.max(length, measureText(caption, FONTS.small));
  const bar = { x: (width - length) / 2, y: 2.4, width: length, height: 0.8 };
  const marks = [
    createText(caption, width / 2, 1.7, FONTS.small, { anchor: 'middle' }),
    createRectangle(bar, { fill: PAGE_COLOUR, stroke: TEXT_COLOUR, weight: HAIRLINE }),
    createRectangle({ ...bar, width: length / 2 }, { fill: TEXT_COLOUR }),
  ];
  return { marks, width, height: 3.2 };
}

/** In radians, clockwise from the top of the page. */
function getNorthAngle(viewport: Viewport, [x, y]: Position): number {
  const [longitude, latitude] = viewport.toMap(x, y);
  const [northX, northY] = viewport.fromMap(longitude, latitude + 1e-4);
  const [hereX, hereY] = viewport.fromMap(longitude, latitude);
  return Math.atan2(northX - hereX, hereY - northY);
}

export function createNorthArrow(viewport: Viewport): Block | undefined {
  const [angle, ...others] = listProbePoints(viewport).map((probe) => getNorthAngle(viewport, probe));
  const isUniform = others.every(
    (other) => Math.cos(other - angle) > Math.cos(MAX_NORTH_DEVIATION * RADIANS),
  );
  if (viewport.projector.isPlanar || viewport.projector.isGlobal || !isUniform) return undefined;
  const [cos, sin, height] = [Math.cos(angle), Math.sin(angle), 7];
  const width = 2.6 + height * Math.abs(sin);
  const rotatePoint = (x: number, y: number): Position => [
    width / 2 + x * cos - y * sin,
    height / 2 + x * sin + y * cos,
  ];
  const createArrowHalf = (side: number, fill: string): Mark =>
    createPolygon([[rotatePoint(0, -1.3), rotatePoint(1.2 * side, 3.4), rotatePoint(0, 2.4)]], {
      fill,
      stroke: TEXT_COLOUR,
      weight: HAIRLINE,
    });
  const letter = createText('N', ...rotatePoint(0, -1.9), FONTS.small, {
    anchor: 'middle',
    angle: angle / RADIANS,
  });
  return {
    marks: [createArrowHalf(-1, TEXT_COLOUR), createArrowHalf(1, PAGE_COLOUR), letter],
    width,
    height,
  };
}

export function createLocator(viewport: Viewport, earth: Earth): Block | undefined {
  const radius = (getLengthPerMillimetre(viewport) * Math.max(viewport.width, viewport.height)) / 2;
  const [west, , east] = viewport.getVisibleBounds();
  if (viewport.projector.isPlanar || east - west > 180 || !(2.5 * radius < LOCATOR_RADIUS.max))
    return undefined;
  const insetRadius = clamp(6 * radius, LOCATOR_RADIUS.min, LOCATOR_RADIUS.max);
  const [longitude, latitude] = viewport.toMap(...listProbePoints(viewport)[0]);
  const definition = `+proj=aeqd +lon_0=${wrapLongitudeNear(longitude, 0)} +lat_0=${latitude} +datum=WGS84`;
  const size = clamp(0.2 * Math.max(viewport.width, viewport.height), 15, 26);
  const projector = createFrameProjector('', createProjectedFrame(definition, 1, longitude));
  const inset = new Viewport(projector, [-insetRadius, -insetRadius, insetRadius, insetRadius], size, size);

  const edge = densifyLine([...getBoxRing(viewport.box), [0, 0]], viewport.width / 8).map((point) =>
    viewport.toMap(...point),
  );
  const marker: Mark =
    radius * inset.scale > 0.7
      ? createPolygon(inset.projectRings([edge]), { stroke: LOCATOR_RED, weight: 1.4 * RULE })
      : {
          kind: 'dot',
          x: size / 2,
          y: size / 2,
          radius: 0.65,
          fill: LOCATOR_RED,
          stroke: PAGE_COLOUR,
          weight: HAIRLINE,
        };
  const marks = [
    ...clipMarks([...createEarthMarks(earth, inset), marker], [getBoxRing(inset.box)]),
    createRectangle(inset.box, { stroke: MUTED_COLOUR, weight: HAIRLINE }),
  ];
  return { marks, width: size, height: size };
}
