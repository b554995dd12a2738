import fc from 'fast-check';
import { expect, test } from 'vitest';
import { multiplyTransposed } from './dense';
import { dot, getRowViews } from './matrix';
import { minimiseNonNegative } from './non-negative';
import { Random } from './random';

test('meets the KKT conditions from any start, with more unknowns than equations too', () =>
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 25 }),
      fc.integer({ min: 2, max: 30 }),
      fc.nat(),
      (size, length, seed) => {
        const random = new Random(seed);
        const drawNormals = (count) => new Float64Array(count).map(() => random.normal());
        const [columns, target] = [
          { rows: size, columns: length, data: drawNormals(size * length) },
          drawNormals(length),
        ];
        const hessian = multiplyTransposed(columns, columns);
        const rightHandSide = Float64Array.from(getRowViews(columns), (column) => dot(column, target));
        const x = minimiseNonNegative(
          hessian,
          rightHandSide,
          drawNormals(size).map((value) => Math.max(0, value)),
        );
        getRowViews(hessian).forEach((row, i) => {
          const derivative = dot(row, x) - rightHandSide[i];
          expect(x[i]).toBeGreaterThanOrEqual(0);
          expect(x[i] > 0 ? Math.abs(derivative) : -derivative).toBeLessThan(1e-5);
        });
      },
    ),
  ));
