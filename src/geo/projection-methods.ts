// The names of projection methods and their parameters in WKT, the CF conventions and GeoTIFF.

export type ProjectionConstant = 'lat0' | 'long0' | 'lat1' | 'lat2' | 'lat_ts' | 'k0' | 'x0' | 'y0';

/** `constant` is proj4's name. Two terms with one CF name make a list. */
export type ProjectionTerm = [constant: ProjectionConstant, wkt: string, cf: string, geoKey: number];

export interface ProjectionMethod {
  wkt: string;
  /** Undefined if the CF conventions have no name for the method. */
  cf?: string;
  geoTiff?: number;
  terms: ProjectionTerm[];
}

const OFFSETS: ProjectionTerm[] = [
  ['x0', 'false_easting', 'false_easting', 3082],
  ['y0', 'false_northing', 'false_northing', 3083],
];
const LATITUDE: ProjectionTerm = ['lat0', 'latitude_of_origin', 'latitude_of_projection_origin', 3081];
const MERIDIAN: ProjectionTerm = ['long0', 'central_meridian', 'longitude_of_central_meridian', 3080];
const LONGITUDE: ProjectionTerm = ['long0', 'central_meridian', 'longitude_of_projection_origin', 3080];
const POLE_MERIDIAN: ProjectionTerm = [
  'long0',
  'central_meridian',
  'straight_vertical_longitude_from_pole',
  3095,
];
const SCALE: ProjectionTerm = ['k0', 'scale_factor', 'scale_factor_at_projection_origin', 3092];
const CENTRE: ProjectionTerm[] = [
  ['lat0', 'latitude_of_center', 'latitude_of_projection_origin', 3089],
  ['long0', 'longitude_of_center', 'longitude_of_projection_origin', 3088],
];
const PARALLELS: ProjectionTerm[] = [
  ['lat1', 'standard_parallel_1', 'standard_parallel', 3078],
  ['lat2', 'standard_parallel_2', 'standard_parallel', 3079],
];
const CONE: ProjectionTerm[] = [
  ...PARALLELS,
  ['lat0', 'latitude_of_center', 'latitude_of_projection_origin', 3081],
  ['long0', 'longitude_of_center', 'longitude_of_central_meridian', 3080],
];

function defineMethod(
  wkt: string,
  cf: string | undefined,
  geoTiff: number | undefined,
  terms: ProjectionTerm[],
): ProjectionMethod {
  return { wkt, cf, geoTiff, terms: [...terms, ...OFFSETS] };
}

const TRANSVERSE = defineMethod('Transverse_Mercator', 'transverse_mercator', 1, [
  LATITUDE,
  MERIDIAN,
  ['k0', 'scale_factor', 'scale_factor_at_central_meridian', 3092],
]);

/** Keyed by PROJ's name, followed by the variant if there is one. */
export const PROJECTION_METHODS: Record<string, ProjectionMethod> = {
  tmerc: TRANSVERSE,
  etmerc: TRANSVERSE,
  utm: TRANSVERSE,
  merc: defineMethod('Mercator_1SP', 'mercator', 7, [LONGITUDE, SCALE]),
  lcc: defineMethod('Lambert_Conformal_Conic_2SP', 'lambert_conformal_conic', 8, [
    ...PARALLELS,
    ['lat0', 'latitude_of_origin', 'latitude_of_projection_origin', 3085],
    ['long0', 'central_meridian', 'longitude_of_central_meridian', 3084],
  ]),
  'lcc scaled': defineMethod('Lambert_Conformal_Conic_1SP', undefined, 9, [LATITUDE, MERIDIAN, SCALE]),
  laea: defineMethod('Lambert_Azimuthal_Equal_Area', 'lambert_azimuthal_equal_area', 10, CENTRE),
  aea: defineMethod('Albers_Conic_Equal_Area', 'albers_conical_equal_area', 11, CONE),
  aeqd: defineMethod('Azimuthal_Equidistant', 'azimuthal_equidistant', 12, CENTRE),
  eqdc: defineMethod('Equidistant_Conic', undefined, 13, CONE),
  stere: defineMethod('Stereographic', 'stereographic', 14, [LATITUDE, LONGITUDE, SCALE]),
  'stere polar': defineMethod('Polar_Stereographic', 'polar_stereographic', 15, [
    LATITUDE,
    POLE_MERIDIAN,
    SCALE,
  ]),
  // CF has no name for this one, and GDAL's is the one in use.
  sterea: defineMethod('Oblique_Stereographic', 'oblique_stereographic', 16, [LATITUDE, LONGITUDE, SCALE]),
  cass: defineMethod('Cassini_Soldner', undefined, 18, [LATITUDE, MERIDIAN]),
  poly: defineMethod('Polyconic', undefined, 22, [LATITUDE, MERIDIAN]),
  sinu: defineMethod('Sinusoidal', 'sinusoidal', 24, [CENTRE[1]]),
  cea: defineMethod('Cylindrical_Equal_Area', 'lambert_cylindrical_equal_area', 28, [
    ['lat_ts', 'standard_parallel_1', 'standard_parallel', 3078],
    MERIDIAN,
  ]),
  moll: defineMethod('Mollweide', undefined, undefined, [MERIDIAN]),
};
