import { expect, test } from 'vitest';
import { drawStandardNormals } from './normals';
import { Random } from './random';
import { normalCdf } from './special';

test('the ziggurat follows the normal distribution, in its tails too', () => {
  const values = drawStandardNormals(new Random(1), 1e6);
  for (const threshold of [-4, -3.5, -2.5, -1, -0.1, 0, 0.3, 1.5, 3, 3.6]) {
    let belowCount = 0;
    for (const value of values) belowCount += Number(value < threshold);
    const probability = normalCdf(threshold);
    expect(belowCount / 1e6, `below ${threshold}`).toBeNear(
      probability,
      3.5 * Math.sqrt((probability * (1 - probability)) / 1e6),
    );
  }
});
