// The distance from each row to its v-th neighbour, made smooth in v. The paper fits a quintic for each row, which
// can turn back on clustered points. This is a monotone cubic in ln v and ln r, through knots that are measured
// only when they are first needed.
import { createNeighbourSearch } from '../../geo/neighbours';
import { concatenate } from '../../numeric/matrix';
import { geometricSequence } from '../../numeric/statistics';
import type { Context, Task } from '../contract';
import { splitIntoSpans, type Span } from '../shared/chunks';
import type { SearchSpan } from '../shared/local/bandwidth-search';
import type { Regression } from '../shared/local/scores';

const KNOT_RATIO = 1.15;

export const logRadiusTask: Task<Regression, Span & { rank: number }, Float64Array> = {
  name: 'log-radius',
  run({ table: { tree } }, { start, end, rank }) {
    const search = createNeighbourSearch(tree);
    return tree.x
      .slice(start, end)
      .map((x, i) => Math.log(search.findNthSquaredDistance(x, tree.y[start + i], rank)) / 2);
  },
};

/** The harmonic mean of two secants keeps a cubic monotone (Fritsch and Butland, 1984). */
function computeKnotSlope(before: number, after: number): number {
  return before > 0 && after > 0 ? (2 * before * after) / (before + after) : 0;
}

export class SmoothRadii {
  private readonly knots: number[];
  private readonly measured = new Map<number, Float64Array>();

  constructor(
    private readonly regression: Regression,
    { low, high }: SearchSpan,
    private readonly context: Context,
  ) {
    const knotCount = Math.max(2, Math.ceil(Math.log(high / low) / Math.log(KNOT_RATIO)));
    this.knots = [...new Set(geometricSequence(low, high, knotCount).map(Math.round))];
  }

  /** Each row's radius at v neighbours, and d ln r / d ln v. */
  async evaluate(neighbours: number): Promise<{ radii: Float64Array; elasticities: Float64Array }> {
    const { knots } = this;
    const left = Math.min(
      knots.length - 2,
      Math.max(
        0,
        knots.findLastIndex((knot) => knot <= neighbours),
      ),
    );
    const around = [Math.max(0, left - 1), left, left + 1, Math.min(knots.length - 1, left + 2)].map(
      (index) => knots[index],
    );
    const [u, r] = [around.map(Math.log), [] as Float64Array[]];
    for (const rank of around) r.push(await this.getLogRadii(rank));

    const width = u[2] - u[1];
    const t = (Math.log(neighbours) - u[1]) / width;
    const [radii, elasticities] = [r[0].slice(), r[0].slice()];
    for (let i = 0; i < radii.length; i++) {
      const secant = (r[2][i] - r[1][i]) / width;
      const first = u[0] < u[1] ? computeKnotSlope((r[1][i] - r[0][i]) / (u[1] - u[0]), secant) : secant;
      const last = u[2] < u[3] ? computeKnotSlope(secant, (r[3][i] - r[2][i]) / (u[3] - u[2])) : secant;
      const quadratic = 3 * secant - 2 * first - last;
      const cubic = first + last - 2 * secant;
      radii[i] = Math.exp(r[1][i] + width * t * (first + t * (quadratic + t * cubic)));
      elasticities[i] = first + t * (2 * quadratic + 3 * t * cubic);
    }
    return { radii, elasticities };
  }

  private async getLogRadii(rank: number): Promise<Float64Array> {
    if (!this.measured.has(rank)) {
      const rowCount = this.regression.table.tree.x.length;
      const items = splitIntoSpans(rowCount, 2048).map((span) => ({ ...span, rank }));
      this.measured.set(
        rank,
        concatenate(await this.context.map(logRadiusTask, this.regression, items, { work: 2e4 * rowCount })),
      );
    }
    return this.measured.get(rank)!;
  }
}
