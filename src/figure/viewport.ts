// A box on the page, and the part of the projected plane that it shows.
import { clipPolygon, clipPolyline } from 'lineclip';
import { getBoundsCentre, intersectBounds, padBounds, type Bounds } from '../geo/bounds';
import type { Grid } from '../geo/grid';
import type { Position, Transform } from '../geo/polygon';
import type { Box } from './marks';
import type { Projector } from './projection';

/** In millimetres: detail finer than this cannot be printed. */
const MIN_SEGMENT_LENGTH = 0.04;
/** Lines are cut this far outside the box, so that no cut edge shows. */
const BLEED = 1;
const SAMPLES = 24;

function simplifyLine(line: Position[]): Position[] {
  const simplified = line.slice(0, 1);
  line.forEach((point, i) => {
    const [x, y] = simplified.at(-1)!;
    if (i > 0 && (i === line.length - 1 || Math.hypot(point[0] - x, point[1] - y) > MIN_SEGMENT_LENGTH))
      simplified.push(point);
  });
  return simplified;
}

const isFinitePoint = ([x, y]: Position): boolean => Number.isFinite(x + y);

/** The page's coordinates here start at the box's own corner. */
export class Viewport {
  readonly box: Box;
  /** Millimetres to one unit of the projection. */
  readonly scale: number;
  private readonly centre: Position;

  /** `shown`, in the projection, is made as large as the box allows. */
  constructor(
    readonly projector: Projector,
    shown: Bounds,
    readonly width: number,
    readonly height: number,
  ) {
    this.box = { x: 0, y: 0, width, height };
    this.scale = Math.min(width / (shown[2] - shown[0]), height / (shown[3] - shown[1]));
    this.centre = getBoundsCentre(shown);
  }

  readonly fromProjected: Transform = (x, y) => [
    this.width / 2 + (x - this.centre[0]) * this.scale,
    this.height / 2 - (y - this.centre[1]) * this.scale,
  ];

  private readonly toProjected: Transform = (x, y) => [
    this.centre[0] + (x - this.width / 2) / this.scale,
    this.centre[1] - (y - this.height / 2) / this.scale,
  ];

  readonly fromMap: Transform = (x, y) => this.fromProjected(...this.projector.fromMap(x, y));

  /** NaN off the Earth, where an inverse projection may still give some answer. */
  readonly toMap: Transform = (x, y) => {
    const point = this.projector.toMap(...this.toProjected(x, y));
    const [backX, backY] = this.fromMap(...point);
    return Math.hypot(backX - x, backY - y) < 1 ? point : [NaN, NaN];
  };

  /** From cells across and down from the grid's north-west corner. */
  fromCells({ west, north, cellSize }: Grid): Transform {
    const { cellFrame } = this.projector;
    return (column, line) => {
      const point: Position = [west + column * cellSize, north - line * cellSize];
      return cellFrame ? this.fromMap(...cellFrame.toWorld(...point)) : this.fromProjected(...point);
    };
  }

  toCells({ west, north, cellSize }: Grid): Transform {
    const { cellFrame } = this.projector;
    return (pageX, pageY) => {
      const [x, y] = cellFrame
        ? cellFrame.fromWorld(...this.toMap(pageX, pageY))
        : this.toProjected(pageX, pageY);
      return [(x - west) / cellSize, (north - y) / cellSize];
    };
  }

  /** Whether a step of a line has gone off one side of the world and come back at the other. */
  crossesCut(from: Position, to: Position): boolean {
    const canTear =
      this.projector.cellFrame !== undefined && this.getVisibleBounds()[2] - this.getVisibleBounds()[0] > 180;
    return (
      !isFinitePoint(from) || !isFinitePoint(to) || (canTear && Math.abs(to[0] - from[0]) > this.width / 3)
    );
  }

  /** On the page, cut to the box. `transform` is that of the lines' coordinates. */
  projectLines(lines: Position[][], transform = this.fromMap): Position[][] {
    const pieces: Position[][] = [];
    for (const line of lines) {
      const projected = line.map(([x, y]) => transform(x, y));
      projected.forEach((point, i) => {
        if (i === 0 || this.crossesCut(projected[i - 1], point)) pieces.push([point]);
        else pieces.at(-1)!.push(point);
      });
    }
    return pieces
      .filter(({ length }) => length > 1)
      .flatMap((piece) => clipPolyline(simplifyLine(piece), this.getClipBounds()));
  }

  projectRings(rings: Position[][], transform = this.fromMap): Position[][] {
    return this.clipRings(
      rings.map((ring) => simplifyLine(ring.map(([x, y]) => transform(x, y)).filter(isFinitePoint))),
    );
  }

  /** Clips rings that are already on the page. They keep every vertex, or slivers would open between neighbours. */
  clipRings(rings: Position[][]): Position[][] {
    return rings
      .map((ring) => (ring.length > 2 ? clipPolygon(ring, this.getClipBounds()) : []))
      .filter(({ length }) => length > 2);
  }

  contains([x, y]: Position, margin = BLEED): boolean {
    return x >= -margin && x <= this.width + margin && y >= -margin && y <= this.height + margin;
  }

  private getClipBounds(): Bounds {
    return padBounds([0, 0, this.width, this.height], BLEED);
  }

  private visible?: Bounds;

  /** In the map's coordinates: a little more than the box shows. */
  getVisibleBounds(): Bounds {
    return (this.visible ??= this.computeVisibleBounds());
  }

  private computeVisibleBounds(): Bounds {
    const { middle, isPlanar, isGlobal } = this.projector;
    const world: Bounds = [middle - 179.9999, -89.9999, middle + 179.9999, 89.9999];
    const points = Array.from({ length: (SAMPLES + 1) ** 2 }, (_, i) =>
      this.toMap(
        (this.width * (i % (SAMPLES + 1))) / SAMPLES,
        (this.height * Math.floor(i / (SAMPLES + 1))) / SAMPLES,
      ),
    ).filter(isFinitePoint);
    if (isGlobal || points.length === 0) return world;
    const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
    const tight: Bounds = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
    const bounds = padBounds(tight, 0.04 * Math.min(tight[2] - tight[0], tight[3] - tight[1]));
    for (const [pole, side] of [
      [-90, 1],
      [90, 3],
    ])
      if (!isPlanar && this.contains(this.fromMap(middle, pole)))
        [bounds[0], bounds[2], bounds[side]] = [-Infinity, Infinity, pole];
    return intersectBounds(bounds, world);
  }
}
