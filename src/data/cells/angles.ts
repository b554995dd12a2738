// Parses angles in degrees, minutes and seconds.

const PART = String.raw`(\d+(?:[.,]\d+)?)`;
const ANGLE = new RegExp(
  String.raw`^([NSEW])?\s*([+−-])?${PART}(?:(?:\s*[°º˚d:]\s*|\s+)(?:${PART}(?:(?:\s*['′’´m:]\s*|\s+)(?:${PART}\s*(?:["″”]|''|′′|’’)?)?)?)?)?\s*([NSEW])?$`,
  'i',
);

/** Decimal degrees from 50°59'29.6"N, N 50 59.5, -50:59:29.6 or 5.75W; NaN from anything else. */
export function parseAngle(cell: string): number {
  // In 50d59m29s the last letter closes the seconds, and does not mean south.
  const match = ANGLE.exec(cell.replace(/(m\s*[\d.,]+)s/, '$1"'));
  if (!match) return NaN;
  const [, leadingHemisphere, sign, ...rest] = match;
  const [degrees, minutes, seconds] = rest.slice(0, 3).map((part) => Number(part?.replace(',', '.') ?? 0));
  const hemisphere = leadingHemisphere ?? rest[3];
  if (minutes > 60 || seconds > 60 || degrees > 360 || (leadingHemisphere && rest[3])) return NaN;
  const magnitude = degrees + minutes / 60 + seconds / 3600;
  return /[SW]/i.test(hemisphere ?? '') || (sign !== undefined && sign !== '+') ? -magnitude : magnitude;
}

/**
 * Whether a cell is unmistakably an angle. Outside a coordinate column, "12:30:15" is a time of day and "12N" a zone.
 */
export function isExplicitAngle(cell: string): boolean {
  return /[°º˚]\s*(\d|[NSEW]$)/.test(cell) && !Number.isNaN(parseAngle(cell));
}
