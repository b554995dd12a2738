import { MapLibreOverlay } from '@deck.gl/maplibre';
import type { AnimationLoop } from '@luma.gl/engine';
import type { Map as MapLibreMap } from 'maplibre-gl';

/** The overlay has no public way to its loop. Should a later release move it, the loop just keeps running. */
interface Internals {
  _deck?: { animationLoop?: AnimationLoop | null };
}

/**
 * deck.gl requests every animation frame for as long as it lives, so the page would never be idle. This overlay draws
 * one frame whenever its layers change or the map is drawn.
 */
export class OnDemandOverlay extends MapLibreOverlay {
  private isFrameDue = false;

  constructor(map: MapLibreMap, onLoad: () => void) {
    super({
      interleaved: true,
      layers: [],
      // The cursor belongs to the map and its drawing tools.
      getCursor: () => map.getCanvas().style.cursor,
      onLoad: () => {
        this.getLoop()?.stop();
        map.on('render', () => this.requestFrame());
        this.requestFrame();
        onLoad();
      },
    });
  }

  override setProps(props: Parameters<MapLibreOverlay['setProps']>[0]): void {
    super.setProps(props);
    this.requestFrame();
  }

  private getLoop(): AnimationLoop | null | undefined {
    return (this as unknown as Internals)._deck?.animationLoop;
  }

  private requestFrame(): void {
    if (this.isFrameDue) return;
    this.isFrameDue = true;
    requestAnimationFrame(() => {
      this.isFrameDue = false;
      this.getLoop()?.redraw();
    });
  }
}
