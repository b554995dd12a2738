// These ids are separate from crs.ts so that the page can use them without loading the projection library.

export const LONGITUDE_LATITUDE = 'EPSG:4326';
export const PLANAR = 'planar';
