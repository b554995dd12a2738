import { Circle, Lasso, Pentagon, Square, type LucideIcon } from 'lucide-react';
import { useEffect, useEffectEvent, useMemo, useReducer, type ReactElement } from 'react';
import { createWorldToMapTransform, type PlaneView } from '../../geo/plane-view';
import { transformPolygons, type Polygon } from '../../geo/polygon';
import type { Region } from '../../geo/region';
import { Drawing, type DrawingListener, type ShapeTool } from '../../map/drawing';
import type { MapView } from '../../map/map-view';
import { createReshapeSketcher, createShapeSketcher, type Sketcher } from '../../map/sketch';
import { IconButton } from '../controls/IconButton';
import { addRegion, cutHole, reshapeRegion, setProfileLine } from '../state/regions';
import type { Tool } from '../state/state';
import {
  getProject,
  setDrawingHistory,
  setTool,
  showAlert,
  showPanel,
  useRecipe,
  useStore,
} from '../state/store';
import { Crosshair } from './Crosshair';

export const SHAPE_TOOLS: { shape: ShapeTool; label: string; icon: LucideIcon; hint: string }[] = [
  { shape: 'polygon', label: 'Polygon', icon: Pentagon, hint: 'Click each corner, then the first again.' },
  { shape: 'rectangle', label: 'Rectangle', icon: Square, hint: 'Drag from one corner to the opposite one.' },
  { shape: 'circle', label: 'Circle', icon: Circle, hint: 'Drag outward from the centre.' },
  { shape: 'freehand', label: 'Freehand', icon: Lasso, hint: 'Hold the button and trace the outline.' },
];

function getToolHint(tool: Tool): string {
  if (tool.kind === 'reshape')
    return 'Drag corners or the whole shape; right-click removes a corner. Click a hole to edit it.';
  if (tool.kind === 'line') return 'Click each point of the line, and the last one twice.';
  const { hint } = SHAPE_TOOLS.find(({ shape }) => shape === tool.shape)!;
  return tool.kind === 'cut' ? `Draw the hole, with any shape. ${hint}` : hint;
}

function createDrawingListener(tool: Tool): DrawingListener {
  return {
    onDrawn(ring, shape) {
      setTool(null);
      showPanel('regions');
      if (tool.kind === 'cut') cutHole(tool.region, ring, shape);
      else if (tool.kind === 'draw') addRegion(ring, shape, tool.role);
    },
    onLine(line) {
      setTool(null);
      setProfileLine(line);
    },
    onReshaped(polygons) {
      // A new tool object restarts the edit from the region's last valid shape.
      if (tool.kind === 'reshape' && !reshapeRegion(tool.region, polygons)) setTool({ ...tool });
    },
  };
}

function getRegionOnMap(region: number, plane: PlaneView | null): Polygon[] {
  return transformPolygons(getProject().recipe.regions[region].polygons, createWorldToMapTransform(plane));
}

/** Routes pointer and key events to `tool`, and returns the function that deactivates it. */
function activateTool(
  view: MapView,
  plane: PlaneView | null,
  tool: Tool,
  undoKeyboardVertex: () => boolean,
): () => void {
  const drawing = new Drawing(view.map, createDrawingListener(tool));
  view.map.getCanvas().focus();
  if (tool.kind !== 'reshape') {
    drawing.startShape(tool.kind === 'line' ? 'linestring' : tool.shape);
    const undo = (): void => {
      if (!undoKeyboardVertex() && !drawing.undo()) setTool(null);
    };
    setDrawingHistory({ undo, redo: () => drawing.redo() });
  } else if (!drawing.startReshaping(getRegionOnMap(tool.region, plane))) {
    setTool(null);
    showAlert('This region lies beyond the edge of the map, so it cannot be edited. Draw it again.');
  }
  return () => {
    setDrawingHistory(null);
    drawing.stop();
  };
}

function createSketcher(
  { map }: MapView,
  plane: PlaneView | null,
  tool: Tool,
  regions: Region[],
): Sketcher | null {
  if (tool.kind !== 'reshape')
    return createShapeSketcher(map, tool.kind === 'line' ? 'line' : tool.shape, createDrawingListener(tool));

  const { region } = tool;
  function onReshaped(polygons: Polygon[]): void {
    reshapeRegion(region, polygons);
    // A new tool object moves the pointer's handles to the shape that the keyboard edited.
    setTool({ ...tool });
  }

  const shape = regions.at(region)?.polygons;
  return shape
    ? createReshapeSketcher(map, transformPolygons(shape, createWorldToMapTransform(plane)), { onReshaped })
    : null;
}

export function DrawingTools({ view, plane }: { view: MapView; plane: PlaneView | null }): ReactElement {
  const tool = useStore((state) => state.tool);
  const regions = useRecipe((recipe) => recipe.regions);
  const sketcher = useMemo(
    () => tool && createSketcher(view, plane, tool, regions),
    [view, plane, tool, regions],
  );
  // The sketcher is mutable, so the crosshair's outline needs an explicit render.
  const [, forceRender] = useReducer((count: number) => count + 1, 0);
  const undoKeyboardVertex = useEffectEvent(() => {
    forceRender();
    return sketcher?.undo?.() ?? false;
  });
  useEffect(
    () => (tool ? activateTool(view, plane, tool, () => undoKeyboardVertex()) : undefined),
    [view, plane, tool],
  );

  const activeShape = tool && 'shape' in tool ? tool.shape : null;
  const isQueryTabOpen = useStore(({ drawer }) => drawer === 'query' || drawer === 'validate');
  const getToggledTool = (shape: ShapeTool): Tool | null =>
    shape === activeShape
      ? null
      : tool?.kind === 'cut'
        ? { ...tool, shape }
        : { kind: 'draw', shape, role: isQueryTabOpen ? 'ask' : 'fit' };
  return (
    <>
      <div className="drawing-tools floating" role="toolbar" aria-label="Draw a region">
        {SHAPE_TOOLS.map(({ shape, label, icon, hint }) => (
          <IconButton
            key={shape}
            label={`Draw: ${label.toLowerCase()}`}
            title={`Draw a region: ${label.toLowerCase()}. ${hint}`}
            icon={icon}
            aria-pressed={shape === activeShape}
            onClick={() => setTool(getToggledTool(shape))}
          />
        ))}
      </div>
      <Crosshair view={view} sketcher={sketcher} />
      {tool && (
        <div className="hint floating">
          {getToolHint(tool)}
          <button title="Close the tool, as Escape does" onClick={() => setTool(null)}>
            {tool.kind === 'reshape' ? 'Done' : 'Stop'}
          </button>
        </div>
      )}
    </>
  );
}
