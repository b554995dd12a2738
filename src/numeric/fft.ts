// The 2-D discrete Fourier transform of real arrays of any size. Dimensions from `findFastLength` are the fastest.
import { getHalfWidth, StagedFft, type Size } from './fft-workspace';
import { zeros, type Matrix } from './matrix';

/** The first `getHalfWidth(columns)` columns of a transform, as in NumPy's rfft2. The rest are their conjugates. */
export interface Spectrum {
  real: Matrix;
  imaginary: Matrix;
}

/** X(k, l) = Σ x(i, j) · exp(−2π√−1 (ik / rows + jl / columns)) */
export function fft2(values: Matrix): Spectrum {
  const size: Size = { rows: values.rows, columns: values.columns };
  const transform = new StagedFft(size, size).activate();
  transform.transformRows(values.data);
  transform.transformColumns(false);
  const halfColumns = getHalfWidth(size.columns);
  const [real, imaginary] = [zeros(size.rows, halfColumns), zeros(size.rows, halfColumns)];
  for (let row = 0, i = 0; row < size.rows; row++) {
    for (let column = 0; column < halfColumns; column++, i++) {
      const index = transform.getPanelIndex(row, column);
      real.data[i] = transform.panels[index];
      imaginary.data[i] = transform.panels[index + 2];
    }
  }
  return { real, imaginary };
}

/** The inverse of `fft2`. `columns` is the width of the real array, which the half spectrum does not determine. */
export function inverseFft2({ real, imaginary }: Spectrum, columns: number): Matrix {
  const size: Size = { rows: real.rows, columns };
  const scale = 1 / (size.rows * columns);
  const transform = new StagedFft(size, size).activate();
  transform.panels.fill(0);
  for (let row = 0, i = 0; row < size.rows; row++) {
    for (let column = 0; column < real.columns; column++, i++) {
      const index = transform.getPanelIndex(row, column);
      transform.panels[index] = scale * real.data[i];
      transform.panels[index + 2] = scale * imaginary.data[i];
    }
  }
  transform.transformColumns(true);
  return { ...size, data: transform.inverseTransformRows().slice() };
}

/** |X|² for each entry of the half spectrum. */
export function computePowerSpectrum({ real, imaginary }: Spectrum): Matrix {
  return { ...real, data: real.data.map((part, i) => part * part + imaginary.data[i] ** 2) };
}

/** The number of columns of the full spectrum (1 or 2) that a column of the half spectrum represents. */
export function getColumnMultiplicity(column: number, columns: number): number {
  return column === 0 || 2 * column === columns ? 1 : 2;
}
