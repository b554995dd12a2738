// Notices about the domain, the family and the search.
import { formatCount, formatNumber, formatRowList, quote } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { filterFinite } from '../../numeric/statistics';
import type { Run } from './run';
import { QUASI_FAMILIES } from './quasi-families';
import { countEmptyTriangles } from './identify';
import { computeLinearPredictor } from './problem';
import { THETA_RANGE } from './theta';

const OVERDISPERSION_THRESHOLD = 1.5;
/** A row whose dμ/dη is below this has a fitted mean at the end of its range, which indicates separation. */
const SEPARATION_TOLERANCE = 1e-9;
/** If the edf exceed this fraction of the unknowns, the mesh limits the roughness more than the penalty does. */
const SATURATION_FRACTION = 0.85;

function createDomainNotices({ data, geometry, setup }: Run): Notice[] {
  const { outside, domain, space, meshing } = geometry;
  const notices = [...domain.notices];
  if (outside.length > 0) {
    const rows = formatRowList(outside.map((row) => data.sourceRows[row]));
    notices.push(
      createWarningNotice(
        `Left out ${formatCount(outside.length, 'row')} outside the domain: ${rows}. Widen the region to fit them.`,
      ),
    );
  }
  if (space.firstTilt > 1)
    notices.push(
      createInfoNotice(
        `The domain has ${space.firstTilt} separate parts. They share penalties, but each has its own surfaces.`,
      ),
    );
  const emptyCount = countEmptyTriangles(setup.problem);
  if (emptyCount > 0)
    notices.push(
      createInfoNotice(
        `There are no rows in ${formatCount(emptyCount, 'triangle')}. The surfaces cross such gaps as smoothly as they can: see the standard errors.`,
      ),
    );
  if (meshing.degree === 1)
    notices.push(
      createInfoNotice(
        'With degree 1 the penalties do nothing. The number of triangles alone sets the smoothness.',
      ),
    );
  return notices;
}

function createFamilyNotices({ setup: { problem }, plan, solution }: Run): Notice[] {
  const { family, sizes } = problem;
  if (family === 'gaussian') return [];
  const notices: Notice[] = [];
  const scale = solution.pearson / (plan.rows - solution.edf);
  if (family === 'poisson' && scale > OVERDISPERSION_THRESHOLD)
    notices.push({
      ...createWarningNotice(
        `The counts vary ${formatNumber(scale, 2)} times as much as Poisson counts would. The errors allow for it, but the negative binomial family suits them better.`,
      ),
      remedy: {
        label: 'Use the negative binomial',
        model: 'gsvcm',
        parameters: { family: 'negative-binomial' },
      },
    });
  if (plan.choosesTheta && solution.theta === THETA_RANGE[1])
    notices.push(
      createInfoNotice(
        'The counts vary no more than Poisson counts would, so θ is at its limit and the fit is Poisson’s.',
      ),
    );
  const { mean, meanDerivative } = QUASI_FAMILIES[family];
  const separated = computeLinearPredictor(problem, solution.gamma).filter(
    (eta, row) => meanDerivative(mean(eta, sizes[row]), sizes[row]) < SEPARATION_TOLERANCE,
  );
  if (separated.length > 0)
    notices.push(
      createWarningNotice(
        `The fit is all but certain of ${formatCount(separated.length, 'row')}: where every outcome is alike, coefficients can run off without limit. Raise the penalties, or set some to global.`,
      ),
    );
  return notices;
}

function createSearchNotices({ setup, plan, solution, penaltiesConverged, tests }: Run): Notice[] {
  const notices: Notice[] = [];
  if (!solution.hasConverged)
    notices.push(
      createWarningNotice(
        'The fit did not converge, and its last step is shown. Raise the penalties, or use fewer predictors.',
      ),
    );
  if (!penaltiesConverged && setup.problem.family !== 'gaussian')
    notices.push({
      ...createWarningNotice(
        'The penalties did not converge, as can happen to the QR algorithm on few rows. The last ones were kept.',
      ),
      remedy: { label: 'Use PIRLS', model: 'gsvcm', parameters: { algorithm: 'pirls' } },
    });
  if (plan.chosen.length > 0 && solution.edf > SATURATION_FRACTION * solution.gamma.length)
    notices.push(
      createInfoNotice(
        'The rows support nearly all the detail that the splines can show. More triangles, or a higher degree, may fit better.',
      ),
    );
  if (
    setup.problem.family !== 'gaussian' &&
    tests.some(({ probability }) => probability > 0 && probability <= 0.05)
  )
    notices.push(
      createInfoNotice(
        'With small counts or yes/no outcomes the test rejects too often, so a p-value just under 0.05 is weak evidence.',
      ),
    );
  for (const { term, statistic, draws } of tests) {
    const [name, failed] = [quote(setup.names[term]), draws.length - filterFinite(draws).length];
    if (Number.isNaN(statistic))
      notices.push(
        createWarningNotice(
          `The test of ${name} has no p-value, because its fits did not converge. Raise the penalties.`,
        ),
      );
    else if (failed > 0)
      notices.push(
        createWarningNotice(
          `The test of ${name} leaves out ${formatCount(failed, 'draw')} whose fits did not converge.`,
        ),
      );
  }
  return notices;
}

export function createNotices(run: Run): Notice[] {
  return [
    ...createDomainNotices(run),
    ...run.setup.notices,
    ...createFamilyNotices(run),
    ...createSearchNotices(run),
  ];
}
