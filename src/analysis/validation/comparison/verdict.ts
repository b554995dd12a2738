// The ranking in a sentence.
import { formatNumber, formatPercentage } from '../../../base/format';
import { buildKnnAdjacency } from '../../../geo/adjacency';
import { computeGlobalMoran } from '../../../geo/moran';
import type { ModelData } from '../../../models/contract';
import { MEAN, computeRates, REGRESSION, fitRegression } from './baselines';
import type { Entry, Standings } from './ranking';

const NEIGHBOURS = 8;
/** Moran's I beyond this many standard errors, a one-sided 1%, is a sign of structure. */
const CRITICAL_Z = 2.326;

/** Whether neighbours are alike in what the predictors leave unexplained. */
function areNeighboursAlike(data: ModelData): boolean {
  const { residuals } = fitRegression(data.predictors, computeRates(data));
  return (
    computeGlobalMoran(residuals, buildKnnAdjacency(data, Math.min(NEIGHBOURS, data.x.length >> 1))).z >
    CRITICAL_Z
  );
}

function describeLead(best: Entry, other: Entry, { isDifferent }: Standings): string {
  const lead = formatPercentage(1 - best.scores!.rmse / other.scores!.rmse, 2);
  const name = other.isBaseline ? `the best baseline, ${other.run.name.toLowerCase()}` : other.run.name;
  return `${lead} below ${name}${isDifferent(best, other) ? '' : ' (within the noise of the folds)'}`;
}

export function describeRanking(
  standings: Standings,
  data: ModelData,
): { verdict: string; hasStructure: boolean } {
  const scored = standings.entries.filter(({ scores }) => scores);
  const [best, second] = scored.filter(({ isBaseline }) => !isBaseline);
  const baseline = scored.find(({ isBaseline }) => isBaseline);
  const nonSpatial = scored.find(
    ({ run }) => run.model === (data.predictors.length > 0 ? REGRESSION : MEAN).id,
  );
  if (!best || !baseline) return { verdict: 'No model could be scored.', hasStructure: true };

  const beatsNonSpatial = (entry: Entry): boolean =>
    entry.scores!.rmse < nonSpatial!.scores!.rmse && standings.isDifferent(entry, nonSpatial!);
  if (nonSpatial && !beatsNonSpatial(best) && !areNeighboursAlike(data)) {
    const verdict =
      `These data show no spatial structure${data.predictors.length > 0 ? ' beyond the predictors' : ''}: no model predicts ` +
      `clearly better than ${nonSpatial.run.name.toLowerCase()}, and neighbours are no more alike than chance, so patterns on a map would be noise.`;
    return { verdict, hasStructure: false };
  }
  const rmse = `held-out RMSE of ${formatNumber(best.scores!.rmse)}`;
  if (scored[0] === baseline) {
    const gap = standings.isDifferent(best, baseline)
      ? 'clearly better'
      : 'as well, within the noise of the folds';
    return {
      verdict: `${best.run.name} is the best model, with a ${rmse}, but plain ${baseline.run.name.toLowerCase().replace(/^the /, '')} does ${gap}.`,
      hasStructure: true,
    };
  }
  const leads = [...(second ? [second] : []), baseline].map((other) => describeLead(best, other, standings));
  return {
    verdict: `${best.run.name} predicts best: its ${rmse} is ${leads.join(' and ')}.`,
    hasStructure: true,
  };
}
