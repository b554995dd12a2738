// Serves MapLibre the bundled basemap's tiles. Their archive is fetched on the first request, so never at high zoom.
import { unzipSync } from 'fflate';
import { addProtocol, type VectorSourceSpecification } from 'maplibre-gl';
import archiveUrl from './generated/earth-tiles.zip?url';

const PROTOCOL = 'earth';

export const EARTH_SOURCE: VectorSourceSpecification = {
  type: 'vector',
  tiles: [`${PROTOCOL}://{z}/{x}/{y}`],
  // The finest that scripts/earth-tiles.js cuts.
  maxzoom: 4,
};

let loading: Promise<Record<string, Uint8Array>> | undefined;

async function loadTiles(): Promise<Record<string, Uint8Array>> {
  try {
    const response = await fetch(archiveUrl);
    if (!response.ok) throw new Error(`The basemap could not be loaded (${response.status}).`);
    return unzipSync(new Uint8Array(await response.arrayBuffer()));
  } catch (error) {
    loading = undefined;
    throw error;
  }
}

export function serveEarthTiles(): void {
  addProtocol(PROTOCOL, async ({ url }) => {
    const tile = (await (loading ??= loadTiles()))[url.slice(`${PROTOCOL}://`.length)];
    // The open sea has no tiles. The others are copied, since the map hands its data over to a worker.
    return { data: new Uint8Array(tile ?? []).buffer };
  });
}
