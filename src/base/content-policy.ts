// The content security policy. The build writes it into the page, and `isopleth serve` sends it with every file.

const STREET_TILE_HOST = 'https://tile.openstreetmap.org';

export const PAGE_POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self'",
  "style-src 'self'",
  "font-src 'self'",
  "img-src 'self'",
  "manifest-src 'self'",
  // The GeoTIFF reader fetches its Zstandard and LERC decoders from data: URLs.
  `connect-src 'self' data: ${STREET_TILE_HOST}`,
  "base-uri 'none'",
  "form-action 'none'",
].join('; ');

/** The policy as an HTTP header. Unlike a meta tag, a header can forbid framing and also applies to workers. */
export const HEADER_POLICY = `${PAGE_POLICY}; frame-ancestors 'none'`;
