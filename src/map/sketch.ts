// Drawing and reshaping by keyboard, one vertex at a time. Shapes are computed in pixels and stored in map coordinates,
// so the map may move between two vertices.
import { least } from 'd3-array';
import { measureDistanceToSegment } from '../geo/mesh/plane';
import { closeRing, measureEuclideanDistance, type Polygon, type Position } from '../geo/polygon';
import type { DrawingListener, ShapeTool } from './drawing';

export interface Screen {
  project(position: Position): { x: number; y: number };
  unproject(pixel: Position): { lng: number; lat: number };
}

/** All positions are pixels. */
export interface Sketcher {
  help: string;
  /** Acts at the crosshair, and returns the crosshair's next position. */
  mark(pixel: Position, keys?: EventModifierInit): Position;
  erase(pixel: Position): void;
  /** Removes the last vertex of a shape in progress. Returns false if there is none. */
  undo?(): boolean;
  /** The line to show if the next vertex were at this pixel. */
  outline(pixel: Position): Position[];
}

type Shape = ShapeTool | 'line';

const CIRCLE_SEGMENTS = 48;
const REPEAT_TOLERANCE_PIXELS = 1.5;

const HELP: Record<Shape, string> = {
  polygon: 'Enter sets a corner, and twice ends the shape. Backspace takes one back.',
  line: 'Enter sets a point, and twice ends the line. Backspace takes one back.',
  rectangle: 'Enter sets one corner, then the opposite one.',
  circle: 'Enter sets the centre, then the edge.',
  freehand: 'Freehand needs a pointer. Press Escape, and draw a polygon instead.',
};

const RESHAPING_HELP =
  'Enter picks up the nearest corner, or with Shift the whole shape, and then puts it down. ' +
  'Ctrl+Enter adds a corner here, and Backspace removes the nearest.';

function toPixel(screen: Screen, position: Position): Position {
  const { x, y } = screen.project(position);
  return [x, y];
}

function toPosition(screen: Screen, pixel: Position): Position {
  const { lng, lat } = screen.unproject(pixel);
  return [lng, lat];
}

function createOutline(shape: Shape, vertices: Position[]): Position[] {
  if (shape === 'line' || vertices.length < 2) return vertices;
  const [from, to] = vertices;
  if (shape === 'rectangle') return [from, [from[0], to[1]], to, [to[0], from[1]], from];
  if (shape !== 'circle') return [...vertices, from];
  const radius = measureEuclideanDistance(from, to);
  return Array.from({ length: CIRCLE_SEGMENTS + 1 }, (_, i) => {
    const angle = (2 * Math.PI * (i % CIRCLE_SEGMENTS)) / CIRCLE_SEGMENTS;
    return [from[0] + radius * Math.cos(angle), from[1] - radius * Math.sin(angle)];
  });
}

export function createShapeSketcher(screen: Screen, shape: Shape, listener: DrawingListener): Sketcher {
  const vertices: Position[] = [];
  const getVertexPixels = (): Position[] => vertices.map((position) => toPixel(screen, position));

  function finish(): void {
    const outline = createOutline(shape, getVertexPixels()).map((vertexPixel) =>
      toPosition(screen, vertexPixel),
    );
    if (shape === 'line') listener.onLine(outline);
    else listener.onDrawn(outline, shape);
  }

  return {
    help: HELP[shape],
    mark(pixel) {
      if (shape === 'freehand') return pixel;
      const ends =
        shape === 'line'
          ? getVertexPixels().slice(-1)
          : [...getVertexPixels().slice(0, 1), ...getVertexPixels().slice(-1)];
      const isRepeat = ends.some((end) => measureEuclideanDistance(end, pixel) < REPEAT_TOLERANCE_PIXELS);
      if (!isRepeat) vertices.push(toPosition(screen, pixel));
      const isComplete = vertices.length >= (shape === 'polygon' ? 3 : 2);
      if (isComplete && (isRepeat || shape === 'rectangle' || shape === 'circle')) finish();
      return pixel;
    },
    erase: () => void vertices.pop(),
    undo: () => vertices.pop() !== undefined,
    outline: (pixel) => createOutline(shape, [...getVertexPixels(), pixel]),
  };
}

interface Vertex {
  ring: Position[];
  index: number;
}

/** What the crosshair moves: one vertex, or whole rings that were grabbed at the position `from`. */
type Grabbed = Vertex | { rings: Position[][]; from: Position };

export function createReshapeSketcher(
  screen: Screen,
  polygons: Polygon[],
  listener: Pick<DrawingListener, 'onReshaped'>,
): Sketcher {
  const openRings = polygons.map((rings) => rings.map((ring) => ring.slice(0, -1)));
  const emitPolygons = (): void =>
    listener.onReshaped(openRings.map((rings) => rings.map((ring) => closeRing(ring))));
  const getPixel = ({ ring, index }: Vertex, ahead = 0): Position =>
    toPixel(screen, ring.at((index + ahead) % ring.length)!);
  const listVertices = (): Vertex[] =>
    openRings.flat().flatMap((ring) => ring.map((_, index) => ({ ring, index })));
  const findNearestVertex = (pixel: Position): Vertex =>
    least(listVertices(), (vertex) => measureEuclideanDistance(getPixel(vertex), pixel))!;
  /** An edge is named by the corner that it starts at. */
  const findNearestEdge = (pixel: Position): Vertex =>
    least(listVertices(), (vertex) =>
      measureDistanceToSegment(pixel, getPixel(vertex), getPixel(vertex, 1)),
    )!;
  let grabbed: Grabbed | null = null;

  function translateRing(ring: Position[], from: Position, to: Position): Position[] {
    const [left, top] = toPixel(screen, from);
    return ring
      .map((position) => toPixel(screen, position))
      .map(([x, y]) => [x + to[0] - left, y + to[1] - top]);
  }

  /** An outline takes its holes along, and a hole moves alone. */
  function grabShape(pixel: Position): void {
    const { ring } = findNearestEdge(pixel);
    grabbed = {
      rings: openRings.find(([outer]) => outer === ring) ?? [ring],
      from: toPosition(screen, pixel),
    };
  }

  function insertVertex(pixel: Position): void {
    const { ring, index } = findNearestEdge(pixel);
    ring.splice(index + 1, 0, toPosition(screen, pixel));
    emitPolygons();
  }

  function release(target: Grabbed, pixel: Position): void {
    if ('ring' in target) target.ring[target.index] = toPosition(screen, pixel);
    else
      for (const ring of target.rings)
        translateRing(ring, target.from, pixel).forEach(
          (vertexPixel, index) => (ring[index] = toPosition(screen, vertexPixel)),
        );
    grabbed = null;
    emitPolygons();
  }

  return {
    help: RESHAPING_HELP,
    mark(pixel, { shiftKey, ctrlKey, metaKey } = {}) {
      if (grabbed) release(grabbed, pixel);
      else if (shiftKey) grabShape(pixel);
      else if (ctrlKey || metaKey) insertVertex(pixel);
      else return getPixel((grabbed = findNearestVertex(pixel)));
      return pixel;
    },
    erase(pixel) {
      const target = grabbed ?? findNearestVertex(pixel);
      grabbed = null;
      if (!('ring' in target) || target.ring.length <= 3) return;
      target.ring.splice(target.index, 1);
      emitPolygons();
    },
    outline(pixel) {
      if (!grabbed) return [];
      if ('ring' in grabbed) return [getPixel(grabbed, -1), pixel, getPixel(grabbed, 1)];
      return closeRing(translateRing(grabbed.rings[0], grabbed.from, pixel));
    },
  };
}
