import { CircleAlert, Maximize, Minus, Plus } from 'lucide-react';
import 'maplibre-gl/dist/maplibre-gl.css';
import { lazy, Suspense, useEffect, useEffectEvent, useRef, type ReactElement } from 'react';
import { findSuggestedModel } from '../../analysis/pipeline/model-limits';
import type { Recipe } from '../../analysis/recipe/recipe';
import { quote } from '../../base/format';
import { BASEMAP_CREDITS } from '../../map/credits';
import type { MapView } from '../../map/map-view';
import { computeSceneExtent } from '../../map/extent';
import type { Scene } from '../../map/scene';
import { findModel } from '../../models/registry';
import { IconButton } from '../controls/IconButton';
import { applyRemedy } from '../state/columns';
import { useRecipe, useStore } from '../state/store';
import { DrawingTools } from './DrawingTools';
import { LayerPicker, OverridePicker } from './LayerPicker';
import { Legend } from './Legend';
import { NoMap } from './NoMap';
import { PointNumbers } from './PointNumbers';
import { Readout } from './Readout';
import { ExaminationHint, Relation } from './Relation';
import { ScaleBar } from './ScaleBar';
import { Selector } from './Selector';
import { Swipe } from './Swipe';
import { useMapView } from './use-map-view';
import { useBasemap, useScene } from './use-scene';

const ExportDialog = lazy(() => import('../export/ExportDialog'));

/** Describes a required role that has no column, in terms of the Model tab instead of the command line. */
function describeMissingRole({ model, roles }: Recipe): string | undefined {
  const { title, roles: modelRoles } = findModel(model);
  const role = modelRoles.find(
    ({ name, required }) => required && name !== 'response' && !roles[name]?.length,
  );
  return role && `${title} needs a column under ${quote(role.label)} in the Model tab. ${role.help}`;
}

/** Returns the reason that there is no result to show, if the user must act on it. */
function useProblem(): string | null {
  const hasResponse = useRecipe(({ roles }) => Boolean(roles.response?.length));
  const missingRoleMessage = useRecipe(describeMissingRole);
  return useStore(({ data, status }) => {
    if (status.kind === 'failed' && missingRoleMessage && data?.geometry) return missingRoleMessage;
    if (status.kind === 'failed') return status.message;
    if (!data || data.problem) return data?.problem ?? null;
    if (!data.location)
      return 'No coordinates were recognised. In the Data tab, choose the two coordinate columns, or join a file that has the locations.';
    if (!data.geometry)
      return 'These coordinates are not degrees. Choose their coordinate system in the Data tab.';
    return hasResponse ? null : 'Choose a column of numbers to map in the Model tab.';
  });
}

/** Offers the model that a size-limit error suggests. */
function SuggestedModelButton({ problem }: { problem: string }): ReactElement | null {
  const suggestedModel = findSuggestedModel(problem);
  if (!suggestedModel) return null;
  return (
    <button
      title="Switch to a model that takes this many rows"
      className="primary"
      onClick={() => applyRemedy({ label: '', model: suggestedModel.id, parameters: {} })}
    >
      Use {suggestedModel.title}
    </button>
  );
}

function Overlays({ view, scene }: { view: MapView; scene: Scene }): ReactElement {
  const mapOverride = useStore((state) => state.mapOverride);
  // The other tabs put their own layers on the map.
  const relationDescription = useStore(({ drawer, outcome, showsMultiples }) =>
    (drawer === 'diagnostics' || drawer === 'table') && !showsMultiples
      ? outcome?.result.relation
      : undefined,
  );
  const timeline = scene.timeSlice?.timeIndex.timeline;
  const isForecast = timeline && (scene.layer?.step ?? 0) >= timeline.count;
  const credit = BASEMAP_CREDITS[useBasemap()];
  return (
    <>
      {isForecast && <div className="forecast-frame" />}
      {mapOverride?.swipe && <Swipe view={view} {...mapOverride.swipe} />}
      {scene.marks?.numberedPoints && <PointNumbers view={view} points={scene.marks.numberedPoints} />}
      {mapOverride?.layer ? (
        <OverridePicker picker={mapOverride.picker} />
      ) : (
        scene.layer && <LayerPicker layer={scene.layer} />
      )}
      {relationDescription && <Relation description={relationDescription} />}
      <ExaminationHint />
      {scene.layer && <Legend layer={scene.layer} timeline={timeline} />}
      <div className="zoom-tools floating">
        <IconButton
          label="Zoom in"
          title="Zoom in on the middle of the map. Scrolling and pinching also zoom"
          icon={Plus}
          onClick={() => view.map.zoomIn()}
        />
        <IconButton
          label="Zoom out"
          title="Zoom out to see more of the surroundings"
          icon={Minus}
          onClick={() => view.map.zoomOut()}
        />
        <IconButton
          label="Frame the data"
          title="Pan and zoom so that all the data are in view"
          icon={Maximize}
          onClick={() => view.fitBounds(computeSceneExtent(scene))}
        />
      </div>
      <DrawingTools view={view} plane={scene.geometry.plane} />
      <div className="map-footer">
        <ScaleBar view={view} geometry={scene.geometry} />
        <small>{credit}</small>
      </div>
      {!mapOverride?.geometry && <Selector view={view} scene={scene} />}
      <Readout view={view} scene={scene} />
    </>
  );
}

export function MapPane(): ReactElement {
  const container = useRef<HTMLDivElement>(null);
  const view = useMapView(container);
  const scene = useScene();
  const theme = useStore((state) => state.theme);
  const basemap = useBasemap();
  const problem = useProblem();
  const mapFailure = useStore((state) => state.mapFailure);
  const isExporting = useStore(({ dialog }) => dialog?.kind === 'export');

  const frameScene = useEffectEvent(() => scene && view?.fitBounds(computeSceneExtent(scene)));
  const extent = scene?.geometry.extent.join();
  // A map that replaces one whose context was lost keeps the user's viewpoint.
  const framedExtent = useRef<string>(undefined);
  useEffect(() => {
    if (!view || framedExtent.current === extent) return;
    framedExtent.current = extent;
    frameScene();
  }, [view, extent]);
  useEffect(() => view?.setBasemap({ theme, basemap }), [view, theme, basemap]);
  useEffect(() => view?.show(scene), [view, scene]);

  return (
    <section className="map-pane" aria-label="Map" data-ready={view !== null}>
      <div className="map" ref={container} />
      {view && scene && <Overlays view={view} scene={scene} />}
      {mapFailure && <NoMap cause={mapFailure} />}
      {mapFailure && scene?.layer && <LayerPicker layer={scene.layer} />}
      {isExporting && scene?.layer && (
        <Suspense>
          <ExportDialog view={view} scene={scene} />
        </Suspense>
      )}
      {problem && (
        <div className="alert problem floating" role="alert">
          <CircleAlert size={18} />
          <p>{problem}</p>
          <SuggestedModelButton problem={problem} />
        </div>
      )}
    </section>
  );
}
