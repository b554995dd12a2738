// The stages of a fit. Each is cached while the settings that it depends on are unchanged, so that changing the level
// or the pair shown costs nothing, and changing a penalty costs one fit.
import { InputError } from '../../base/errors';
import { formatCount, quote } from '../../base/format';
import { concatenate, dot, fromRows, getRowView, type Matrix } from '../../numeric/matrix';
import { sum } from '../../numeric/statistics';
import type { Context, ModelData } from '../contract';
import { getFixedValue } from '../parameters';
import { getFixedCount } from '../shared/counts';
import type { StageKey } from '../stage-cache';
import { standardise, type Anomalies } from './anomalies';
import { computeWendlandBasis, computeEofBasis, type Basis } from './basis';
import { computeLocalCovariance, type Expansion } from './covariance';
import { crossValidate, type ValidationCurve } from './cross-validation';
import type { Penalties } from './fused';
import type { LassoSettings } from './parameters';
import { fitPrecisions, type Solution } from './precisions';
import { estimateNoiseWithConstantSignal, estimateNoiseWithDecayingSignal, type Noise } from './noise';
import { buildPanel, type Panel } from './panel';
import { computeMoments, projectOntoBasis, computeLevelVariances, type Projection } from './projection';
import { invertDefinite, addMatrices } from './block-algebra';
import { smoothTask, fillGapsWithZeros, type Smoother } from './smoothing';

export interface PanelBasis extends Panel, Anomalies, Basis {
  isFull: boolean;
  noises: Noise[];
  projection: Projection;
}

export interface Estimate extends Solution, Penalties {
  /** The prior covariance of the weights: the blocks of Q⁻¹. */
  prior: Expansion;
  smoother: Smoother;
  /** The posterior moments of the signal, laid out as the panel's values. */
  means: Float64Array;
  variances: Float64Array;
}

export interface Stages {
  panelBasis: PanelBasis;
  curves: Partial<Record<keyof Penalties, ValidationCurve>>;
  estimate: Estimate;
}

const LIMITS = {
  autoLevels: 200,
  autoFullWeights: 24,
  validatedFullWeights: 60,
  fullWeights: 150,
  gapWork: 1e12,
};

export function getReplicate(
  { standardised, names }: Pick<PanelBasis, 'standardised' | 'names'>,
  step: number,
): Matrix {
  const size = names.length * standardised.columns;
  return {
    ...standardised,
    rows: names.length,
    data: standardised.data.slice(step * size, (step + 1) * size),
  };
}

/** The approximate number of floating-point operations that smoothing all replicates takes. */
function estimateSmoothingFlops(panelBasis: PanelBasis): number {
  const { names, functions, groupOfStep } = panelBasis;
  const weights = names.length * functions.rows;
  const estimateStepFlops = (step: number): number => {
    const gaps = getReplicate(panelBasis, step).data.reduce(
      (count, value) => count + Number(Number.isNaN(value)),
      0,
    );
    const rank = 1 + Math.min(gaps, weights);
    return 2 * rank * weights * (functions.columns + 2 * rank);
  };
  return sum(Float64Array.from(groupOfStep, (_, step) => estimateStepFlops(step)));
}

function checkForm(settings: LassoSettings, p: number, levels = 1): void {
  if (settings.form !== 'full') return;
  if (settings.penalty === 'fused')
    throw new InputError(
      'The full form has one graph, so there are no levels to fuse. Set penalty to sparse, or form to levels.',
    );
  if (p * levels > LIMITS.fullWeights)
    throw new InputError(
      `The full form takes up to ${LIMITS.fullWeights} weights, and ${formatCount(p, 'variable')} at ${levels} levels make ${p * levels}. ` +
        'Lower levels, or set form to levels.',
    );
  if (
    p * levels > LIMITS.validatedFullWeights &&
    settings.penalty === 'sparse' &&
    getFixedValue(settings.sparsity) === undefined
  )
    throw new InputError(
      `The full form is too slow to cross-validate beyond ${LIMITS.validatedFullWeights} weights. Give sparsity a value, or lower levels.`,
    );
}

async function preparePanelBasis(data: ModelData, settings: LassoSettings): Promise<PanelBasis> {
  const panel = buildPanel(data, settings.coverage);
  const anomalies = standardise(panel, data.timeline!, settings.season);
  const [p, isFull] = [panel.names.length, settings.form === 'full'];
  const filled = panel.replicates.map(
    (step) => fillGapsWithZeros(getReplicate({ ...panel, ...anomalies }, step)).data,
  );
  const maps = { rows: p * filled.length, columns: panel.values.columns, data: concatenate(filled) };
  const constantName = panel.names.find((_, i) =>
    panel.replicates.every((_, r) => dot(getRowView(maps, r * p + i), getRowView(maps, r * p + i)) === 0),
  );
  if (constantName !== undefined)
    throw new InputError(
      `At each site ${quote(constantName)} is the same in every replicate, season aside, so it has no links. Remove it.`,
    );

  const maxLevels = isFull ? Math.max(1, Math.floor(LIMITS.autoFullWeights / p)) : LIMITS.autoLevels;
  const request = { levels: getFixedCount(settings, 'levels'), maxLevels };
  const basis =
    settings.basis === 'eof'
      ? computeEofBasis(maps, request)
      : computeWendlandBasis(maps, panel.locations, request, isFull);
  const estimateNoise =
    settings.noise_form === 'constant' ? estimateNoiseWithConstantSignal : estimateNoiseWithDecayingSignal;
  const noises = await Promise.all(
    computeLevelVariances(maps, basis.orthonormal, p).map(async (variances) => estimateNoise(variances)),
  );
  const projection = projectOntoBasis(
    maps,
    basis.functions,
    Float64Array.from(noises, ({ variance }) => variance),
    isFull,
  );
  const panelBasis = { ...panel, ...anomalies, ...basis, isFull, noises, projection };
  if (estimateSmoothingFlops(panelBasis) > LIMITS.gapWork)
    throw new InputError(
      'With so many levels, the gaps would take too long to fill. Lower levels, or raise coverage.',
    );
  return panelBasis;
}

async function fitWithPenalties(
  panelBasis: PanelBasis,
  penalties: Penalties,
  tolerance: number,
  context: Context,
): Promise<Estimate> {
  const { functions, names, projection, groupOfStep } = panelBasis;
  context.progress('Estimating the precision matrices');
  const solution = await fitPrecisions(computeMoments(projection), penalties, {
    tolerance,
    checkpoint: context.checkpoint,
  });
  const { precisions } = solution;
  const prior = { functions, blocks: precisions.map(invertDefinite), variables: names.length };
  const posteriors = precisions.map((precision) =>
    invertDefinite(addMatrices(precision, projection.information)),
  );
  const smoother = {
    functions,
    noises: Float64Array.from(panelBasis.noises, ({ variance }) => variance),
    precisions,
    posteriors,
    variances: fromRows(names.map((_, i) => computeLocalCovariance({ ...prior, blocks: posteriors }, i, i))),
  };
  const replicates = Array.from(groupOfStep, (_, step) => getReplicate(panelBasis, step));
  const smoothed = await context.map(smoothTask, smoother, replicates, {
    work: estimateSmoothingFlops(panelBasis),
    label: 'Smoothing',
  });
  const [means, variances] = (['mean', 'variance'] as const).map((name) =>
    concatenate(smoothed.map((replicate) => replicate[name])),
  );
  return { ...solution, ...penalties, prior, smoother, means, variances };
}

export async function runStages(data: ModelData, settings: LassoSettings, context: Context): Promise<Stages> {
  checkForm(settings, 1 + (data.variables?.length ?? 0), getFixedCount(settings, 'levels'));
  const { stages } = context;
  const { coverage, season, basis, form, levels, noise_form, tolerance } = settings;
  const createKey = (stageSettings?: unknown): StageKey => ({
    settings: [coverage, season, basis, form, levels, noise_form, stageSettings],
    isDeterministic: true,
  });

  context.progress('Computing the basis');
  const panelBasis = await stages.run('basis', createKey(), () => preparePanelBasis(data, settings));
  const folds = Math.min(getFixedCount(settings, 'folds')!, panelBasis.replicates.length);
  const curves: Stages['curves'] = {};
  async function choosePenalty(name: keyof Penalties, isUsed: boolean, sparsity?: number): Promise<number> {
    if (!isUsed || panelBasis.projection.information.rows === 1) return 0;
    const [fixed, search] = [getFixedValue(settings[name]), { sparsity, folds, tolerance }];
    // A cached curve is still shown beside a penalty that the user has fixed.
    curves[name] =
      fixed === undefined
        ? await stages.run(name, createKey(search), () =>
            crossValidate(panelBasis.projection, search, context),
          )
        : stages.peek(name, createKey(search));
    return fixed ?? curves[name]!.best;
  }
  const sparsity = await choosePenalty('sparsity', settings.penalty !== 'none');
  const penalties = {
    sparsity,
    fusion: await choosePenalty('fusion', settings.penalty === 'fused', sparsity),
  };
  const estimate = await stages.run('estimate', createKey([penalties, tolerance]), () =>
    fitWithPenalties(panelBasis, penalties, tolerance, context),
  );
  return { panelBasis, curves, estimate };
}
