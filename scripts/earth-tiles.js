// Cuts the basemap into vector tiles once, here, so that no page has to. They stay together in one archive: a request
// for each would tell the host where the user's data lie.
import { GeoJSONVT } from '@maplibre/geojson-vt';
import { fromGeojsonVt } from '@maplibre/vt-pbf';
import { zipSync } from 'fflate';

/** As in src/map/earth-tiles.ts. These tiles keep every corner to 150 m, and the map enlarges them. */
const FINEST_ZOOM = 4;
const EXTENT = 16384;
/** In the tile's units: three eighths of a pixel, and eight pixels. */
const TOLERANCE = 12;
const BUFFER = 256;

export function earthTiles(collection) {
  const index = new GeoJSONVT(collection, {
    maxZoom: FINEST_ZOOM,
    extent: EXTENT,
    tolerance: TOLERANCE,
    buffer: BUFFER,
  });
  const tiles = {};
  for (let zoom = 0; zoom <= FINEST_ZOOM; zoom++)
    for (let column = 0; column < 2 ** zoom; column++)
      for (let row = 0; row < 2 ** zoom; row++) {
        const earth = index.getTile(zoom, column, row);
        if (earth?.features.length)
          tiles[`${zoom}/${column}/${row}`] = fromGeojsonVt({ earth }, { version: 2, extent: EXTENT });
      }
  return zipSync(tiles, { level: 0, mtime: '2000-01-01' });
}
