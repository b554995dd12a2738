// Notices about the partition, the bases and the sub-models.
import { formatCount, formatLength, formatList, quote } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { buildKdTree } from '../../geo/kd-tree';
import { findNearestNeighbours } from '../../geo/neighbours';
import { findIndicesWhere, pick } from '../../numeric/matrix';
import { mean, variance } from '../../numeric/statistics';
import { findValues, type Field } from '../result';
import { LARGE_REGION_KNOTS, MAX_EXACT_SITES } from './ensemble';
import type { Fitted } from './fields';
import { getMinClusterRowCount } from './partition';
import { isVarying, type Plan } from './plan';
import { MIN_NOISE } from './reml';
import { listSubModelNames } from './report';
import { MIN_INFORMATIVE_ROWS } from './sub-model';
import { MAX_OVERLAP_SITES } from './weights';

const MAX_LISTED = 5;
/** A predictor is smooth if its semivariance between nearest sites is below this fraction of its variance. */
const SMOOTHNESS_THRESHOLD = 0.02;

export const BIC_CAVEAT = createInfoNotice(
  'The BIC charges each sub-model in full for its share of the fit, so it favours few sub-models and constant ' +
    'effects. The AICc scores the aggregate itself.',
);

/** One notice about the sub-models that satisfy `test`, if any does. `createNotice` receives their names. */
function reportSubModels(
  { ensemble }: Fitted,
  test: (c: number) => boolean,
  createNotice: (names: string) => Notice,
): Notice[] {
  const names = listSubModelNames(ensemble);
  const chosen = findIndicesWhere(names.length, test).map((c) => quote(names[c]));
  return chosen.length > 0 ? [createNotice(formatList(chosen, MAX_LISTED))] : [];
}

function createPartitionNotices({ problem, ensemble: { locals } }: Fitted): Notice[] {
  if (!locals) {
    const isDrawn = problem.data.regions?.some(({ role }) => role === 'cluster');
    return isDrawn
      ? [
          createWarningNotice(
            'Plain ESF has no local sub-models, so the regions given one have no effect. Choose another variant.',
          ),
        ]
      : [];
  }
  const { clusters, tooSmall, contested, moved } = locals.partition;
  const minRowCount = getMinClusterRowCount(problem.design.names.length);
  const kMeansCount = clusters.filter(({ polygons }) => !polygons).length;
  return [
    tooSmall.length > 0 &&
      createWarningNotice(
        `No sub-model was given to ${formatList(tooSmall.map(quote), MAX_LISTED)}: a region needs ${minRowCount} rows of its own, ` +
          'at two or more sites. Its rows join other clusters. Enlarge it, or delete it.',
      ),
    contested > 0 &&
      createInfoNotice(
        `Regions overlap at ${formatCount(contested, 'site')}. Each goes to the smallest region that has a sub-model.`,
      ),
    kMeansCount > 0 &&
      kMeansCount < clusters.length &&
      createInfoNotice(`The sites outside the regions make ${formatCount(kMeansCount, 'further cluster')}.`),
    moved > 0 &&
      createInfoNotice(
        `A sub-model needs ${minRowCount} rows, so ${formatCount(moved, 'site')} in smaller groups joined the nearest cluster.`,
      ),
  ].filter((notice) => notice !== false);
}

function createBasisNotices(fitted: Fitted, { skipsGaps, terms }: Plan): Notice[] {
  const { bases, locals } = fitted.ensemble;
  const widest = formatLength(Math.max(...bases.map(({ gap = 0 }) => gap)), fitted.problem.data.unit);
  const createGapNotice = (names: string): Notice =>
    skipsGaps
      ? createInfoNotice(
          `Remote sites or clumps lie up to ${widest} apart in ${names}. Such gaps were not allowed to set the range.`,
        )
      : createWarningNotice(
          `A gap of up to ${widest} sets the range of ${names}, which blurs the map. Turn on skip_gaps, or exclude the remote rows.`,
        );
  const createOverlapNotice = (names: string): Notice =>
    createInfoNotice(
      `The overlap of ${names} was cut short, at the nearest ${formatCount(MAX_OVERLAP_SITES, 'site')} outside. ` +
        'Its edge may show on the map. Lower the overlap to avoid that.',
    );
  const createKnotNotice = (names: string): Notice =>
    createWarningNotice(
      `With over ${formatCount(MAX_EXACT_SITES, 'site')}, ${names} has its eigenvectors from ${LARGE_REGION_KNOTS} knots, ` +
        'which blurs fine detail. Draw smaller regions to keep it.',
    );
  const createEmptyBasisNotice = (names: string): Notice =>
    createWarningNotice(
      `The sites of ${names} are too few or too bunched to give a Moran eigenvector, so effects do not vary there. Add sites, or use larger clusters.`,
    );
  return [
    ...reportSubModels(fitted, (c) => bases[c].gap !== undefined, createGapNotice),
    ...reportSubModels(fitted, (c) => locals?.shortened.includes(c) ?? false, createOverlapNotice),
    ...reportSubModels(fitted, (c) => locals?.bases[c]?.isExact === false, createKnotNotice),
    ...reportSubModels(
      fitted,
      (c) => bases[c].values.length === 0 && terms.some(isVarying),
      createEmptyBasisNotice,
    ),
  ];
}

function createSubModelNotices(fitted: Fitted): Notice[] {
  const { subModels } = fitted.ensemble;
  const dropped = fitted.problem.design.names.flatMap((name, term) =>
    reportSubModels(
      fitted,
      (c) => subModels[c].aliases.some((alias) => alias.term === term),
      (names) =>
        createInfoNotice(
          `${quote(name)} is constant, or fixed by other predictors, within ${names}. There its effect is left to the other sub-models.`,
        ),
    ),
  );
  const scarce = fitted.problem.design.names.flatMap((name, term) =>
    reportSubModels(
      fitted,
      (c) => subModels[c].scarce.includes(term),
      (names) =>
        createInfoNotice(
          `${quote(name)} departs from its usual value in under ${MIN_INFORMATIVE_ROWS} rows of ${names}. There its effect has no spatial component, and is uncertain. Consider making it global.`,
        ),
    ),
  );
  const createExactFitNotice = (names: string): Notice =>
    createWarningNotice(
      `The rows of ${names} are fitted exactly, as when the response is constant there. Such a sub-model takes all the weight on its support. Exclude those rows, or use larger clusters.`,
    );
  const createConvergenceNotice = (names: string): Notice =>
    createWarningNotice(
      `The search for τ and α did not converge in ${names}. Fix tau or exponent, or make an effect global.`,
    );
  return [
    ...dropped,
    ...scarce,
    ...reportSubModels(fitted, (c) => subModels[c].noise < 100 * MIN_NOISE, createExactFitNotice),
    ...reportSubModels(fitted, (c) => !subModels[c].converged, createConvergenceNotice),
  ];
}

function createConfoundingNotices({ problem: { data, sites } }: Fitted): Notice[] {
  const { indices } = findNearestNeighbours(buildKdTree(sites), sites, 2);
  const smooth = data.predictors.filter((predictor) => {
    const values = pick(predictor.values, sites.firstRows);
    const roughness = mean(values.map((value, site) => (value - values[indices[2 * site + 1]]) ** 2 / 2));
    return roughness < SMOOTHNESS_THRESHOLD * variance(values);
  });
  if (smooth.length === 0) return [];
  return [
    createWarningNotice(
      `Neighbouring sites have nearly the same ${formatList(smooth.map(({ name }) => quote(name)))}. Such an effect is hard ` +
        'to tell from the intercept’s pattern, and is less sure than its standard error says. Consider making it global.',
    ),
  ];
}

/** Warns of coefficients that are NaN where no sub-model with weight can estimate them. */
export function createMissingNotices({ problem }: Fitted, fields: Field[]): Notice[] {
  const missingTerms = problem.design.names.filter((name) =>
    findValues(fields, `beta_${name}`)!.some(Number.isNaN),
  );
  if (missingTerms.length === 0) return [];
  return [
    createWarningNotice(
      `The coefficient of ${formatList(missingTerms.map(quote))} is blank at some locations, where no sub-model sees the predictors vary ` +
        'enough to estimate it. Choose a variant with the global sub-model.',
    ),
  ];
}

export function createNotices(fitted: Fitted, plan: Plan): Notice[] {
  const { subModels } = fitted.ensemble;
  const hasOthers = subModels.length > 1 || plan.terms.some(isVarying);
  const level = createInfoNotice(
    'The intercept has no spatial component of its own. It still differs between sub-models, and moves with the other effects ' +
      'where a predictor’s mean is not zero.',
  );
  return [
    ...createPartitionNotices(fitted),
    ...createBasisNotices(fitted, plan),
    ...createSubModelNotices(fitted),
    ...createConfoundingNotices(fitted),
    ...(!isVarying(plan.terms[0]) && hasOthers ? [level] : []),
  ];
}
