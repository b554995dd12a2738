import type { FeatureCollection, MultiPolygon } from 'geojson';
import { useEffect, useMemo, useState, type ReactElement } from 'react';
import type { CrsMatch } from '../../geo/crs-search';
import { wrapLongitudeNear, RADIANS } from '../../geo/globe';
import { isInPolygon, type Polygon } from '../../geo/polygon';
import { NATURAL_EARTH_URL } from '../../map/basemap';
import { controller } from '../state/controller';

interface Country {
  name: string;
  polygons: Polygon[];
}

/** Half the height of the preview, in degrees of latitude. */
const HALF_HEIGHT = 7;
const ASPECT = 1.15;

async function loadCountries(): Promise<Country[]> {
  const { features } = (await (await fetch(NATURAL_EARTH_URL)).json()) as FeatureCollection<
    MultiPolygon,
    { kind: string; name: string }
  >;
  return features
    .filter(({ properties }) => properties.kind === 'land')
    .map(({ properties, geometry }) => ({
      name: properties.name,
      polygons: geometry.coordinates as Polygon[],
    }));
}

/** Returns the land around a location as an SVG path centred on it, and the country that contains it. */
function getSurroundings(
  countries: Country[],
  [longitude, latitude]: [number, number],
): { path: string; country?: string } {
  const longitudeScale = Math.max(0.2, Math.cos(latitude * RADIANS));
  let path = '';
  let country: string | undefined;
  for (const { name, polygons } of countries) {
    for (const polygon of polygons) {
      const centre = wrapLongitudeNear(longitude, polygon[0][0][0]);
      const isInside = isInPolygon(polygon, centre, latitude);
      const corners = polygon[0].map(([x, y]) => [(x - centre) * longitudeScale, latitude - y]);
      if (isInside) country = name;
      if (isInside || corners.some(([x, y]) => Math.hypot(x, y) < 3 * HALF_HEIGHT))
        path += `M${corners.join('L')}Z`;
    }
  }
  return { path, country };
}

export function formatLonLat([longitude, latitude]: [number, number]): string {
  return `${Math.abs(latitude).toFixed(3)}° ${latitude < 0 ? 'S' : 'N'}, ${Math.abs(longitude).toFixed(3)}° ${longitude < 0 ? 'W' : 'E'}`;
}

export function CrsPreview({ match }: { match?: CrsMatch }): ReactElement {
  const [countries, setCountries] = useState<Country[]>([]);
  useEffect(() => {
    // Without the outlines, the preview still gives the latitude and longitude.
    controller.resources.get(loadCountries).then(setCountries, () => {});
  }, []);
  const location = match?.centre;
  const surroundings = useMemo(() => location && getSurroundings(countries, location), [countries, location]);
  const halfWidth = ASPECT * HALF_HEIGHT;
  return (
    <figure className="crs-preview">
      <svg
        viewBox={`${-halfWidth} ${-HALF_HEIGHT} ${2 * halfWidth} ${2 * HALF_HEIGHT}`}
        role="img"
        aria-label="Where the data would land"
      >
        {surroundings && <path d={surroundings.path} />}
        {surroundings && <circle r={0.3} />}
      </svg>
      <figcaption>
        {location ? (
          <strong>
            {surroundings?.country ? `In or beside ${surroundings.country}` : 'At sea or on the coast'}:{' '}
            {formatLonLat(location)}
          </strong>
        ) : (
          <strong>
            {match ? 'The data fall nowhere under this system.' : 'The preview shows where your data land.'}
          </strong>
        )}
        {match && <p className="help">Meant for: {match.areaName}</p>}
      </figcaption>
    </figure>
  );
}
