// Drawing and reshaping polygons with the pointer, in the map's coordinates.
import type { Map as MapLibreMap } from 'maplibre-gl';
import {
  TerraDraw,
  TerraDrawCircleMode,
  TerraDrawFreehandMode,
  TerraDrawLineStringMode,
  TerraDrawModeUndoRedo,
  TerraDrawPolygonMode,
  TerraDrawRectangleMode,
  TerraDrawSelectMode,
} from 'terra-draw';
import { TerraDrawMapLibreGLAdapter } from 'terra-draw-maplibre-gl-adapter';
import { closeRing, type Polygon, type Position, type Ring } from '../geo/polygon';

export type ShapeTool = 'polygon' | 'rectangle' | 'circle' | 'freehand';

export interface DrawingListener {
  onDrawn(ring: Ring, tool: ShapeTool): void;
  onLine(line: Position[]): void;
  onReshaped(polygons: Polygon[]): void;
}

const COLOUR = '#0b6fd6';
const DECIMALS = 9;
const GRAB_PIXELS = 10;
/** A dragged shape starts where the pointer is after moving this far, so it is kept small. */
const DRAG_PIXELS = 3;

function createModes(): ConstructorParameters<typeof TerraDraw>[0]['modes'] {
  const styles = { fillColor: COLOUR, fillOpacity: 0.12, outlineColor: COLOUR, outlineWidth: 2 } as const;
  const shared = { styles, pointerDistance: GRAB_PIXELS, drawInteraction: 'click-move-or-drag' } as const;
  const coordinates = { midpoints: { draggable: true }, draggable: true, deletable: true };
  return [
    new TerraDrawPolygonMode({
      pointerDistance: GRAB_PIXELS,
      styles: { ...styles, closingPointColor: COLOUR },
    }),
    new TerraDrawLineStringMode({
      pointerDistance: GRAB_PIXELS,
      styles: { lineStringColor: COLOUR, lineStringWidth: 2, closingPointColor: COLOUR },
    }),
    new TerraDrawRectangleMode(shared),
    new TerraDrawCircleMode({ ...shared, segments: 48 }),
    new TerraDrawFreehandMode({ ...shared, minDistance: 8 }),
    new TerraDrawSelectMode({
      pointerDistance: GRAB_PIXELS,
      keyEvents: null,
      // A self-intersection is allowed here, so that the page can say why the edit is refused.
      flags: { polygon: { feature: { draggable: true, selfIntersectable: true, coordinates } } },
      styles: {
        selectedPolygonColor: COLOUR,
        selectedPolygonFillOpacity: 0.12,
        selectedPolygonOutlineColor: COLOUR,
        selectedPolygonOutlineWidth: 2,
        selectionPointColor: COLOUR,
        selectionPointWidth: 4.5,
        midPointColor: '#ffffff',
        midPointOutlineColor: COLOUR,
        midPointWidth: 2.5,
        midPointOutlineWidth: 1,
      },
    }),
  ];
}

/** Terra Draw rejects coordinates with more than DECIMALS decimal places. */
function createRingGeometry(ring: Ring): GeoJSON.Polygon {
  const rounded = ring.map((vertex) => vertex.map((value) => Number(value.toFixed(DECIMALS))));
  return { type: 'Polygon', coordinates: [rounded] };
}

export class Drawing {
  private readonly draw: TerraDraw;
  /** Terra Draw edits no holes, so each ring of the region being reshaped is a feature of its own. */
  private ringIds: (string | number)[][] = [];

  /** The first vertex of each polygon's outer ring before the current drag. */
  private anchors: Position[] = [];

  constructor(
    private readonly map: MapLibreMap,
    listener: DrawingListener,
  ) {
    this.draw = new TerraDraw({
      adapter: new TerraDrawMapLibreGLAdapter({
        map,
        coordinatePrecision: DECIMALS,
        minPixelDragDistanceDrawing: DRAG_PIXELS,
      }),
      modes: createModes(),
      undoRedo: { modeLevel: new TerraDrawModeUndoRedo() },
    });
    this.draw.on('finish', (id, { action, mode }) => {
      if (mode === 'linestring') {
        const line = this.draw.getSnapshotFeature(id)!.geometry.coordinates as Position[];
        queueMicrotask(() => listener.onLine(line));
      } else if (action === 'draw') {
        const ring = this.getRing(id);
        // Terra Draw is still using the feature until this event is over.
        queueMicrotask(() => listener.onDrawn(ring, mode as ShapeTool));
      } else {
        if (action === 'dragFeature') this.translateHoles(id);
        const polygons = this.ringIds.map((ids) => ids.map((ringId) => this.getRing(ringId)));
        this.anchors = polygons.map(([outer]) => outer[0]);
        queueMicrotask(() => listener.onReshaped(polygons));
      }
    });
  }

  startShape(tool: ShapeTool | 'linestring'): void {
    this.restart();
    this.draw.setMode(tool);
  }

  /** Returns false if the polygons are not ones that can be reshaped. */
  startReshaping(polygons: Polygon[]): boolean {
    this.restart();
    this.draw.setMode('select');
    const features = polygons.map((rings) =>
      rings.map((ring) => ({
        id: this.draw.getFeatureId(),
        type: 'Feature' as const,
        properties: { mode: 'polygon' },
        geometry: createRingGeometry(ring),
      })),
    );
    this.ringIds = features.map((rings) => rings.map(({ id }) => id));
    this.anchors = polygons.map(([outer]) => outer[0]);
    if (!this.draw.addFeatures(features.flat()).every(({ valid }) => valid)) return false;
    this.draw.selectFeature(this.ringIds[0][0]);
    return true;
  }

  /** Removes the last vertex, or discards a shape that is not drawn by vertices. Returns false if none is in progress. */
  undo(): boolean {
    if (this.draw.getModeState() !== 'drawing') return false;
    if (!this.draw.undo()) this.startShape(this.draw.getMode() as ShapeTool);
    return true;
  }

  redo(): void {
    this.draw.redo();
  }

  stop(): void {
    if (this.draw.enabled) this.draw.stop();
  }

  private restart(): void {
    this.stop();
    this.draw.start();
  }

  /** If `draggedId` is an outer ring, moves its holes by the same offset on the screen. */
  private translateHoles(draggedId: string | number): void {
    const index = this.ringIds.findIndex(([outerId]) => outerId === draggedId);
    if (index < 0) return;
    const offset = this.map.project(this.getRing(draggedId)[0]).sub(this.map.project(this.anchors[index]));
    for (const holeId of this.ringIds[index].slice(1)) {
      const ring = this.getRing(holeId).map((vertex) =>
        this.map.unproject(this.map.project(vertex).add(offset)).toArray(),
      );
      this.draw.updateFeatureGeometry(holeId, createRingGeometry(ring));
    }
  }

  private getRing(id: string | number): Ring {
    return closeRing((this.draw.getSnapshotFeature(id)!.geometry.coordinates as Polygon)[0]);
  }
}
