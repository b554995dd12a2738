// A MapLibre map with deck.gl layers in it. The screen has one, and each exported figure another.
import {
  Map as MapLibreMap,
  MercatorCoordinate,
  setWorkerUrl,
  type GeoJSONSource,
  type LngLat,
} from 'maplibre-gl';
import workerUrl from 'maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url';
import type { Bounds } from '../geo/bounds';
import { computeMetresPerDegree } from '../geo/globe';
import type { PlaneView } from '../geo/plane-view';
import { clamp } from '../numeric/statistics';
import {
  createAreaFeatures,
  createBasemapLayers,
  BORDER_LAYER,
  isDarkBasemap,
  REGION_LAYER,
  getRegionColour,
  createRegionFeatures,
  createMapStyle,
  type BasemapSettings,
} from './basemap';
import { needsThinning } from './point-thinning';
import { serveEarthTiles } from './earth-tiles';
import { computeInsets } from './framing';
import { createSceneLayers } from './layers';
import { OnDemandOverlay } from './on-demand-overlay';
import type { Scene } from './scene';

setWorkerUrl(workerUrl);
serveEarthTiles();

const WORLD_PIXELS_AT_ZOOM_0 = 512;
const MAX_LATITUDE = 85;
/** A fraction of the world's width. It gives an aspect ratio to data that lie at one point, or along one line. */
const MIN_SPAN = 1e-9;

/** Point thinning and the placement of contour labels depend on the viewport. */
function dependsOnViewport({ geometry, layer }: Scene): boolean {
  return needsThinning(geometry.positions) || Boolean(layer?.hasContours);
}

/** The camera state by which one map follows another. */
export interface Viewpoint {
  center: LngLat;
  zoom: number;
  framed: Bounds | null;
  dataOffset?: number[];
}

export class MapView {
  readonly map: MapLibreMap;
  /** Resolves when the map can show scenes. */
  readonly ready: Promise<void>;
  /** The offset in pixels from the map's centre to that of the data, as last framed. */
  dataOffset = [0, 0];

  private readonly overlay: OnDemandOverlay;
  private scene: Scene | null = null;
  private framed: Bounds | null = null;

  /** `pixelRatio` is given for a map that is only drawn to be copied. */
  constructor(
    container: HTMLElement,
    private settings: BasemapSettings,
    pixelRatio?: number,
  ) {
    this.map = new MapLibreMap({
      container,
      style: createMapStyle(settings),
      attributionControl: false,
      dragRotate: false,
      boxZoom: false,
      maxPitch: 0,
      fadeDuration: 0,
      pixelRatio,
      interactive: pixelRatio === undefined,
      canvasContextAttributes: { preserveDrawingBuffer: pixelRatio !== undefined },
    });
    this.map.touchZoomRotate.disableRotation();
    this.map.keyboard.disableRotation();
    const deckReady = Promise.withResolvers<void>();
    this.overlay = new OnDemandOverlay(this.map, deckReady.resolve);
    this.map.once('style.load', () => this.map.addControl(this.overlay));
    this.map.on('idle', () => this.interleave());
    this.map.on('moveend', () => this.scene && dependsOnViewport(this.scene) && this.draw(this.scene));
    // A drawer that opens must not hide part of what was framed, unless the user has moved the map since.
    this.map.on('dragstart', () => (this.framed = null));
    this.map.on('zoomstart', () => (this.framed = null));
    this.map.on('resize', () => this.framed && this.fitBounds(this.framed));
    this.ready = deckReady.promise;
  }

  /** deck.gl inserts its layers among the map's only while no source is loading, and until then draws over them all. */
  private interleave(): void {
    const { map, scene } = this;
    const isPlaced = map.getLayersOrder().some((id) => map.getLayer(id)?.type === 'custom');
    if (scene && !isPlaced) this.draw(scene);
  }

  private draw(scene: Scene | null): void {
    const viewport = { bounds: this.getVisibleBounds(), degreesPerPixel: this.getDegreesPerPixel() };
    this.overlay.setProps({
      layers: scene ? createSceneLayers(scene, viewport, isDarkBasemap(this.settings)) : [],
    });
  }

  show(scene: Scene | null): void {
    this.draw(scene);
    this.map.setLayoutProperty(
      BORDER_LAYER,
      'visibility',
      scene?.layer?.surface && !scene.showRows ? 'none' : 'visible',
    );
    if (scene?.geometry !== this.scene?.geometry) {
      void this.map
        .getSource<GeoJSONSource>('areas')!
        .setData(createAreaFeatures(scene?.geometry.areas ?? null));
    }
    if (scene?.regions !== this.scene?.regions || scene?.geometry !== this.scene?.geometry) {
      void this.map
        .getSource<GeoJSONSource>('regions')!
        .setData(createRegionFeatures(scene?.regions ?? [], scene?.geometry.plane ?? null));
    }
    this.scene = scene;
  }

  setBasemap(settings: BasemapSettings): void {
    if (settings.theme === this.settings.theme && settings.basemap === this.settings.basemap) return;
    for (const { id } of createBasemapLayers(this.settings)) this.map.removeLayer(id);
    const [lowest] = this.map.getLayersOrder();
    for (const layer of createBasemapLayers(settings)) this.map.addLayer(layer, lowest);
    this.map.setPaintProperty(REGION_LAYER, 'line-color', getRegionColour(settings));
    this.settings = settings;
    this.draw(this.scene);
  }

  fitBounds([west, south, east, north]: Bounds): void {
    const [low, high] = [south, north].map((latitude) => clamp(latitude, -MAX_LATITUDE, MAX_LATITUDE));
    const [from, to] = [
      MercatorCoordinate.fromLngLat([west, high]),
      MercatorCoordinate.fromLngLat([east, low]),
    ];
    const container = this.map.getContainer();
    const padding = computeInsets(
      [container.clientWidth, container.clientHeight],
      [Math.max(to.x - from.x, MIN_SPAN), Math.max(to.y - from.y, MIN_SPAN)],
    );
    this.map.fitBounds([west, low, east, high], { padding, animate: false, maxZoom: 20 });
    this.framed = [west, south, east, north];
    this.setDataOffset([(padding.left - padding.right) / 2, (padding.top - padding.bottom) / 2]);
  }

  private setDataOffset(offset: number[]): void {
    this.dataOffset = offset;
    this.map.getContainer().dataset.offset = offset.join();
  }

  getViewpoint(): Viewpoint {
    const { map, framed, dataOffset } = this;
    return { center: map.getCenter(), zoom: map.getZoom(), framed, dataOffset };
  }

  setViewpoint({ framed, dataOffset = [0, 0], ...camera }: Viewpoint): void {
    this.map.jumpTo(camera);
    this.framed = framed;
    this.setDataOffset(dataOffset);
  }

  getVisibleBounds(): Bounds {
    return this.map.getBounds().toArray().flat() as Bounds;
  }

  getDegreesPerPixel(): number {
    return 360 / (WORLD_PIXELS_AT_ZOOM_0 * 2 ** this.map.getZoom());
  }

  /** The length on the ground of a pixel, by default at the map's centre: metres, or a bare plane's own units. */
  getLengthPerPixel(plane: PlaneView | null, latitude = this.map.getCenter().lat): number {
    const degrees = this.getDegreesPerPixel();
    return plane ? degrees / plane.degreesPerUnit : degrees * computeMetresPerDegree(latitude)[0];
  }

  remove(): void {
    this.map.remove();
  }
}
