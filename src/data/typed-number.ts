import { parseNumber } from './cells/numbers';

/**
 * Parses a number typed into a field; NaN if `text` is not one. The page prints one thousand as "1,000", so a comma is
 * a thousands separator where it can be, and otherwise a decimal mark ("0,5").
 */
export function parseTypedNumber(text: string): number {
  const value = parseNumber(text.trim(), 'point');
  return Number.isNaN(value) ? parseNumber(text.trim(), 'comma') : value;
}
