// The metrics, tables and notices of a fit.
import { formatLength, formatNumber } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { dot } from '../../numeric/matrix';
import { getFactorLength } from '../../numeric/solver';
import { findSlot } from '../../numeric/sparse/pattern';
import { NORMAL_95 } from '../../numeric/special';
import { mean, quantile, sum, variance } from '../../numeric/statistics';
import type { Metric, ResultTable } from '../result';
import { createUnstandardisingRows } from '../shared/design';
import { createSkewNotices } from '../shared/gp/report';
import { createUnitConverter, getHyperLabel } from './charts';
import { getModeTheta, MIN_EDGES_PER_RANGE } from './fit';
import type { Theta } from './hyperparameters';
import { getPartStarts } from './latent';
import type { CompletedFit } from './outcome';
import type { InlaSettings } from './parameters';
import type { Fitted } from './posterior';
import { createNoticesOverTime } from './time/report';

function createDirectionMetrics({ stretch_axes: a, stretch_diagonals: b }: Theta): Metric[] {
  if (a === undefined || b === undefined) return [];
  return [
    {
      name: 'ratio',
      label: 'Anisotropy ratio',
      help: 'The shortest range as a fraction of the longest. The range given is their geometric mean.',
      value: Math.exp(-Math.hypot(a, b)),
    },
    {
      name: 'angle',
      label: 'Main direction (°)',
      help: 'The direction of the longest range, clockwise from north.',
      value: 90 - (90 * Math.atan2(b, a)) / Math.PI,
    },
  ];
}

export function computeMetrics(fit: CompletedFit): Metric[] {
  const {
    setup: { scale, problem, data },
    posterior,
    meshSetup,
    latent,
    searchResult,
  } = fit;
  // The likelihood is of the response as it is in the file, so that transforms and families can be compared.
  const jacobian = -data.x.length * Math.log(scale.sd) - (problem.isLog ? sum(problem.response) : 0);
  const metrics: Metric[] = [
    {
      name: 'log_marginal_likelihood',
      label: 'Log marginal likelihood',
      help: 'How well the model and its priors predicted the data. Higher is better.',
      value: posterior.logMarginalLikelihood + jacobian,
      isHeadline: true,
    },
    {
      name: 'nodes',
      label: 'Mesh nodes',
      help: 'These, and not the rows, set the cost.',
      value: meshSetup.mesh.x.length,
      isHeadline: true,
    },
    {
      name: 'evaluation_points',
      label: 'Evaluation points',
      help: 'The values of the hyperparameters that the results are averaged over.',
      value: posterior.components.length,
      isHeadline: true,
    },
    ...createDirectionMetrics(getModeTheta(fit.searchResult)),
    {
      name: 'second_field_gain',
      label: 'Gain from a second field',
      help: 'The increase in the log posterior at the mode.',
      value: searchResult.gain ?? NaN,
    },
    {
      name: 'factor_entries',
      label: 'Entries of the factor',
      help: `The size of the ${latent.dynamic ? '' : 'sparse '}Cholesky factor, as it is stored.`,
      value: getFactorLength(latent.symbolic),
    },
  ];
  return metrics.filter(({ value }) => !Number.isNaN(value));
}

export function createFixedEffectTable({
  setup: { problem, scale },
  parts,
  latent,
  posterior,
}: Fitted): ResultTable {
  const first = getPartStarts(parts).fixed;
  const rows = createUnstandardisingRows(problem.design.scales).map((combination, j) => {
    const centre = (j === 0 ? scale.centre : 0) + scale.sd * dot(combination, posterior.mean.subarray(first));
    const covariances = combination.map((_, a) =>
      dot(
        combination,
        combination.map((__, b) => posterior.covariance[findSlot(latent.pattern, first + a, first + b)]),
      ),
    );
    const sd = scale.sd * Math.sqrt(dot(combination, covariances));
    return [problem.design.names[j], centre, sd, centre - NORMAL_95 * sd, centre + NORMAL_95 * sd];
  });
  return {
    name: 'fixed_effects',
    title: 'Fixed effects',
    columns: ['Term', 'Mean', 'SD', 'Lower 95', 'Upper 95'],
    rows,
  };
}

export function createHyperparameterTables({
  setup,
  searchResult,
  posterior: { marginals },
}: CompletedFit): ResultTable[] {
  if (!marginals?.length) return [];
  const rows = searchResult.evaluator.space.free.map(({ name }, i) => {
    const draws = marginals[i].map(createUnitConverter(name, setup));
    return [
      getHyperLabel(name, setup),
      mean(draws),
      Math.sqrt(variance(draws)),
      quantile(draws, 0.025),
      quantile(draws, 0.975),
    ];
  });
  return [
    {
      name: 'hyperparameters',
      title: 'Hyperparameters',
      columns: ['Name', 'Mean', 'SD', 'Lower 95', 'Upper 95'],
      rows,
    },
  ];
}

export function collectNotices(fit: CompletedFit, settings: InlaSettings, wasStopped: boolean): Notice[] {
  const {
    setup: { manifold, data, problem, observations },
    meshSetup: { sizes },
    searchResult,
    posterior,
    parts,
  } = fit;
  const range = Math.exp(getModeTheta(fit.searchResult).range!);
  const formatSize = (size: number): string =>
    formatLength(Number((size * manifold.extent).toPrecision(3)), data.unit);
  const notices = observations.family === 'gaussian' ? createSkewNotices(problem) : [];
  if (range < MIN_EDGES_PER_RANGE * sizes.edge)
    notices.push(
      createWarningNotice(
        `The range, ${formatSize(range)}, is finer than the mesh can resolve with edges of up to ${formatSize(sizes.edge)}, so away from the samples ` +
          'the surface is too smooth and its variance is off. Shorten the edge to a third of the range, or fit a smaller region.',
      ),
    );
  if (manifold.radius === Infinity && range > 1 + 2 * sizes.band)
    notices.push(
      createWarningNotice(
        'The range is wider than the mesh, so the field and the intercept cannot be told apart. The surface holds, but neither does alone.',
      ),
    );
  if (parts.time)
    notices.push(
      ...createNoticesOverTime(fit, getModeTheta(searchResult), searchResult.evaluator.space, settings),
    );
  if (!wasStopped && !searchResult.mode.converged)
    notices.push(
      createWarningNotice(
        'The search for the mode did not converge. Check its chart, or fix some hyperparameters.',
      ),
    );
  if (!posterior.marginals)
    notices.push(
      createWarningNotice(
        'The Hessian of the hyperparameters is not positive definite, so results are at their mode alone, and overconfident. Fix some of them, or tighten the priors.',
      ),
    );
  else if (
    settings.integration === 'auto' &&
    posterior.integration === 'mode' &&
    searchResult.mode.at.length > 0
  )
    notices.push(
      createInfoNotice(
        'With a mesh this large, results are at the mode of the hyperparameters alone. Their intervals show how little that leaves out.',
      ),
    );
  if (settings.fields === 'auto' && parts.coarse)
    notices.push(
      createInfoNotice(
        `The data vary at two scales: a second field of long range raised the log posterior by ${formatNumber(searchResult.gain!, 3)}, and was kept.`,
      ),
    );
  return notices;
}
