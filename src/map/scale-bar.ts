import { formatLength } from '../base/format';

export interface ScaleBar {
  pixels: number;
  label: string;
}

/** The longest bar of a round length that fits in `maxPixels`. */
export function computeScaleBar(lengthPerPixel: number, unit: string, maxPixels: number): ScaleBar {
  const longest = lengthPerPixel * maxPixels;
  const power = 10 ** Math.floor(Math.log10(longest));
  const length = power * ([5, 2].find((digit) => digit * power <= longest) ?? 1);
  return { pixels: length / lengthPerPixel, label: formatLength(length, unit) };
}
