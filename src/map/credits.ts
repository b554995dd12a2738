export const BASEMAP_CREDITS = {
  none: '',
  'natural-earth': 'Basemap: Natural Earth',
  streets: 'Basemap © OpenStreetMap contributors',
};
