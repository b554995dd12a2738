// The surface along a line.
import { InputError } from '../../base/errors';
import { createInfoNotice, type Notice } from '../../base/notice';
import { isInPolygon, type Position } from '../../geo/polygon';
import { projectLineToFrame } from '../../geo/region';
import { findValues } from '../../models/result';
import { createNaNArray, type Points } from '../../numeric/matrix';
import { createSurfaceDistribution } from '../../numeric/predictive';
import { NORMAL_95 } from '../../numeric/special';
import { listOmissionNotices } from '../pipeline/reduced-model';
import { withFit, type QueryContext } from './query';
import { checkMapped } from './joint';

/** NaN where the line leaves the surface. The band is a pointwise 95% interval. */
export interface Profile extends Record<'distance' | 'mean' | 'lower' | 'upper', Float64Array> {
  notices: Notice[];
}

const SEGMENT_COUNT = 300;

function sampleLine(line: Position[]): Points & { distance: Float64Array } {
  const cumulativeLengths = [0];
  for (let i = 1; i < line.length; i++)
    cumulativeLengths.push(
      cumulativeLengths[i - 1] + Math.hypot(line[i][0] - line[i - 1][0], line[i][1] - line[i - 1][1]),
    );
  if (!(cumulativeLengths.at(-1)! > 0))
    throw new InputError('The line has no length, or lies too far from the data. Draw it again.');
  const distance = new Float64Array(SEGMENT_COUNT + 1).map(
    (_, step) => (cumulativeLengths.at(-1)! * step) / SEGMENT_COUNT,
  );
  const [x, y] = [0, 1].map((axis) =>
    distance.map((along) => {
      const end = Math.min(line.length - 1, cumulativeLengths.findLastIndex((start) => start <= along) + 1);
      const fraction =
        (along - cumulativeLengths[end - 1]) / (cumulativeLengths[end] - cumulativeLengths[end - 1]);
      return line[end - 1][axis] + fraction * (line[end][axis] - line[end - 1][axis]);
    }),
  );
  return { x, y, distance };
}

/** `line` is in world coordinates. */
export function computeProfile(query: QueryContext, line: Position[]): Promise<Profile> {
  return withFit(query, async (analysis) => {
    checkMapped(analysis);
    const { session, listener } = query;
    const { distance, x, y } = sampleLine(projectLineToFrame(line, analysis.georeferenced.frame));
    const { outlines } = await session.getDomain(analysis);
    const isMapped = Array.from(x, (_, i) =>
      outlines.every((parts) => parts.some((part) => isInPolygon(part, x[i], y[i]))),
    );
    if (!isMapped.includes(true)) throw new InputError('The line does not cross the surface. Draw it again.');

    const { fields, distribution = 'normal' } = await session.predictOverMap(analysis, { x, y }, listener);
    const unclipped = findValues(fields, 'mean');
    if (!unclipped)
      throw new InputError(`${analysis.model.title} maps no estimate of the response. Choose another model.`);
    const mean = unclipped.map((value, i) => (isMapped[i] ? value : NaN));
    const sd = findValues(fields, 'sd');
    const [lower, upper] = [-NORMAL_95, NORMAL_95].map((score) =>
      sd
        ? mean.map((value, i) => createSurfaceDistribution(distribution, value, sd[i]).fromZScore(score))
        : createNaNArray(mean.length),
    );
    const notices = listOmissionNotices(analysis);
    if (!sd)
      notices.push(
        createInfoNotice(`${analysis.model.title} gives no uncertainty of its surface, so there is no band.`),
      );
    return { distance, mean, lower, upper, notices };
  });
}
