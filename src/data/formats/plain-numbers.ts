// The fast path for columns of plain numbers, which are parsed as they are read, without keeping their text.

const [ZERO, NINE, MINUS, POINT] = [...'09-.'].map((character) => character.charCodeAt(0));
/** Up to this many digits, both the digits and the power of ten are exact, so their ratio is correctly rounded. */
const EXACT_DIGITS = 15;
const POWERS = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const LONG_FORM = /^-?(0|[1-9]\d{0,14})(\.\d+([eE][+-]?\d\d?)?|[eE][+-]\d\d?)$/;

export class PlainNumberBuffer {
  readonly values: Float64Array;
  /** Some entry, such as 1.250, would be another number in a file with decimal commas. */
  hasAmbiguousPoint = false;
  /** An entry whose point can only be a decimal mark. */
  pointExample?: string;

  constructor(capacity: number) {
    this.values = new Float64Array(capacity);
  }

  /** Stores the cell, and returns whether it was a plain number, blank or "NA". */
  set(row: number, cell: string): boolean {
    if (cell === '' || cell === 'NA') {
      this.values[row] = NaN;
      return true;
    }
    const start = cell.charCodeAt(0) === MINUS ? 1 : 0;
    let [digits, point] = [0, -1];
    for (let i = start; i < cell.length; i++) {
      const code = cell.charCodeAt(i);
      if (code >= ZERO && code <= NINE) digits = 10 * digits + (code - ZERO);
      else if (code === POINT && point < 0) point = i;
      else return this.setLongForm(row, cell);
    }
    const integerDigitCount = (point < 0 ? cell.length : point) - start;
    const decimals = point < 0 ? 0 : cell.length - point - 1;
    const leadsWithZero = cell.charCodeAt(start) === ZERO;
    if (integerDigitCount === 0 || (integerDigitCount > 1 && leadsWithZero)) return false;
    if (integerDigitCount + decimals > EXACT_DIGITS) return this.setLongForm(row, cell);
    if (decimals === 3 && integerDigitCount <= 3 && !leadsWithZero) this.hasAmbiguousPoint = true;
    else if (decimals > 0) this.pointExample ??= cell;
    this.values[row] = (start === 1 ? -digits : digits) / POWERS[decimals];
    return true;
  }

  private setLongForm(row: number, cell: string): boolean {
    if (!LONG_FORM.test(cell)) return false;
    this.values[row] = Number(cell);
    if (cell.includes('.')) this.pointExample ??= cell;
    return true;
  }
}
