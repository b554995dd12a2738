// The page has one map, which outlives the workspace, because creating a map and compiling its shaders is the slowest
// part of opening a small file. It is replaced only after losing its WebGL context, which deck.gl cannot restore.
import { useEffect, useState, type RefObject } from 'react';
import { flushSync } from 'react-dom';
import { getErrorMessage } from '../../base/errors';
import { MapView, type Viewpoint } from '../../map/map-view';
import { controller } from '../state/controller';
import { getState, setMapFailure, setShowsStreets, showAlert } from '../state/store';

/** The delay before each attempt to recreate the map. A driver takes time to restart; after the last, attempts stop. */
const RETRY_DELAYS_MILLISECONDS = [100, 500, 1000, 2000, 4000, 8000, 15_000, 15_000, 30_000];
/** A map that lived this long resets the retry count. */
const STABLE_MILLISECONDS = 60_000;

class MapManager {
  private view?: MapView;
  /** Set while the map is mounted. */
  private onContextLoss?: (viewpoint: Viewpoint) => void;
  private retryCount = 0;

  /** Keeps a working map in `parent`, until the returned function is called. */
  mount(parent: HTMLElement, setView: (view: MapView | null) => void): () => void {
    let timer: ReturnType<typeof setTimeout> | undefined;

    const scheduleRetry = (viewpoint: Viewpoint): void => {
      if (this.retryCount < RETRY_DELAYS_MILLISECONDS.length)
        timer = setTimeout(showMap, RETRY_DELAYS_MILLISECONDS[this.retryCount++], viewpoint);
      else
        setMapFailure(
          'The map’s WebGL context was lost repeatedly. Reloading may help, and keeps your work.',
        );
    };

    const showMap = (viewpoint?: Viewpoint): void => {
      try {
        const view = this.attachView(parent);
        if (viewpoint) view.setViewpoint(viewpoint);
        setMapFailure(null);
        void view.ready.then(() => view === this.view && setView(view));
      } catch (error) {
        setMapFailure(getErrorMessage(error));
        if (viewpoint) scheduleRetry(viewpoint);
      }
    };

    this.onContextLoss = (viewpoint): void => {
      // The map's listeners must unsubscribe before it is removed.
      flushSync(() => setView(null));
      scheduleRetry(viewpoint);
    };
    showMap();
    return () => {
      this.onContextLoss = undefined;
      clearTimeout(timer);
    };
  }

  /** Empties the map, so that nothing of one project shows under the next. */
  clearView(view: MapView): void {
    if (view !== this.view) return;
    view.show(null);
    view.setBasemap({ theme: getState().theme, basemap: 'none' });
    view.map.jumpTo({ center: [0, 0], zoom: 0 });
  }

  private attachView(parent: HTMLElement): MapView {
    if (!this.view) return (this.view = this.createView(parent));
    parent.append(this.view.map.getContainer());
    this.view.map.resize();
    return this.view;
  }

  private createView(parent: HTMLElement): MapView {
    const element = document.createElement('div');
    element.style.height = '100%';
    parent.replaceChildren(element);
    const view = new MapView(element, { theme: getState().theme, basemap: 'none' });
    view.map.on('error', (event) => {
      if (!('sourceId' in event) || event.sourceId !== 'streets') return console.error(event.error);
      setShowsStreets(false);
      showAlert('The street map could not be reached, so the bundled basemap is back.');
    });
    this.discardOnContextLoss(view);
    return view;
  }

  private discardOnContextLoss(view: MapView): void {
    const creationTime = performance.now();
    const discard = (event: Event): void => {
      // MapLibre's own handler would drop the style while the drawing tools still use it.
      event.stopPropagation();
      if (performance.now() - creationTime > STABLE_MILLISECONDS) this.retryCount = 0;
      this.view = undefined;
      this.onContextLoss?.(view.getViewpoint());
      view.remove();
      view.map.getContainer().remove();
    };
    view.map.getContainer().addEventListener('webglcontextlost', discard, { capture: true, once: true });
  }
}

function createMapManager(): MapManager {
  return new MapManager();
}

/** Mounts the map in `container`. Returns null until the map is ready, and while it is being replaced. */
export function useMapView(container: RefObject<HTMLElement | null>): MapView | null {
  const manager = controller.resources.get(createMapManager);
  const [view, setView] = useState<MapView | null>(null);
  useEffect(() => manager.mount(container.current!, setView), [manager, container]);
  useEffect(() => (view ? () => manager.clearView(view) : undefined), [manager, view]);
  return view;
}
