// The metrics, tables and sliders of a fit.
import { dot } from '../../numeric/matrix';
import { quantile, sortFinite } from '../../numeric/statistics';
import { AUTO, GLOBAL, type Settings } from '../parameters';
import {
  findValues,
  type Field,
  type Metric,
  type Overlay,
  type ResultTable,
  type SliderRange,
} from '../result';
import { createUnstandardisingRows } from '../shared/design';
import { TEST_SLIDERS } from '../shared/local/controls';
import {
  computeGlobalRSquared,
  createCoefficientTable,
  GLOBAL_METRIC_HELP,
  computeGlobalEstimates,
  createMetrics,
} from '../shared/local/report';
import { MAX_EXPONENT, SIZES, VECTORS, MAX_OVERLAP } from './parameters';
import type { Ensemble } from './ensemble';
import { getUnit, type Fitted } from './fields';
import { isVarying, type Plan } from './plan';
import type { Score } from './score';

export function listSubModelNames({ locals, hasGlobal }: Ensemble): string[] {
  return [...(locals?.partition.clusters.map(({ name }) => name) ?? []), ...(hasGlobal ? ['Global'] : [])];
}

/** As the field "cluster" numbers them; 0 for the global one. */
export function listClusterNumbers({ locals, subModels }: Ensemble): number[] {
  return subModels.map((_, c) => (c < (locals?.bases.length ?? 0) ? c + 1 : 0));
}

export function computeMetrics({ problem, ensemble }: Fitted, score: Score, fields: Field[]): Metric[] {
  const { subModels, bases } = ensemble;
  const [residuals, noise] = ['residual', 'noise'].map((name) => findValues(fields, name)!);
  const [rows, rss] = [residuals.length, dot(residuals, residuals)];
  const vectors = bases.reduce((total, { values }) => total + values.length, 0);
  return createMetrics([
    ['sub_models', 'Sub-models', subModels.length, 'The local ones and the global one.'],
    [
      'r2',
      'R²',
      1 - rss / (rows * problem.responseScale.sd ** 2),
      'The fraction of the variance explained in the fitted rows.',
    ],
    ['global_r2', 'R², global', computeGlobalRSquared(problem, rows), GLOBAL_METRIC_HELP],
    [
      'sigma',
      'Noise sd',
      Math.sqrt(dot(noise, noise) / rows),
      'The root mean square of the noise level over the rows.',
    ],
    ['aicc', 'AICc', score.aicc, 'Fit of the aggregate, penalised for flexibility. Lower is better.'],
    ['trace_s', 'Effective parameters', score.trace, 'The trace of the aggregate’s hat matrix.'],
    ['bic', 'BIC', score.bic, 'From the log likelihood. It favours few sub-models and constant effects.'],
    [
      'log_likelihood',
      'Log likelihood',
      score.likelihood,
      'Restricted, of the standardised data, and summed over the sub-models.',
    ],
    ['parameters', 'Parameters', score.parameters, 'The constants, τ, α and noise of every sub-model.'],
    ['eigenvectors', 'Eigenvectors', vectors, 'The Moran eigenvectors of all the sub-models.'],
    ['rss', 'Residual sum of squares', rss, 'Over the fitted rows.'],
  ]);
}

/** Term, estimate, error and t. */
export function listConstantRows({ problem, ensemble }: Fitted): [string, number, number, number][] {
  return ensemble.constants.flatMap((constant, term) => {
    if (!constant) return [];
    const [{ estimate, error }, unit] = [constant, getUnit(problem, term)];
    return [[problem.design.names[term], unit * estimate, unit * error, estimate / error]];
  });
}

function createSubModelTable({ problem, ensemble }: Fitted): ResultTable {
  const names = listSubModelNames(ensemble);
  return {
    name: 'sub_models',
    title: 'Sub-models',
    columns: ['Sub-model', 'Rows', 'Weight', 'Range', 'Vectors', 'Noise', 'Log likelihood'],
    rows: ensemble.subModels.map(({ rows, weight, noise, likelihood }, c) => {
      const { range, values } = ensemble.bases[c];
      return [
        names[c],
        rows,
        weight,
        range,
        values.length,
        problem.responseScale.sd * Math.sqrt(noise),
        likelihood,
      ];
    }),
    clusters: ensemble.locals && listClusterNumbers(ensemble),
  };
}

function createProcessTable({ problem, ensemble }: Fitted): ResultTable {
  const names = listSubModelNames(ensemble);
  return {
    name: 'processes',
    title: 'Variation (τ) and smoothness (α)',
    columns: ['Sub-model', 'Term', 'Tau', 'Exponent'],
    rows: ensemble.subModels.flatMap(({ processes }, c) =>
      processes.flatMap((process, term) =>
        process ? [[names[c], problem.design.names[term], process.tau, process.exponent]] : [],
      ),
    ),
  };
}

export function createTables(fitted: Fitted, fields: Field[]): ResultTable[] {
  const { problem } = fitted;
  const { names, scales } = problem.design;
  const ordinary = computeGlobalEstimates(problem, createUnstandardisingRows(scales), problem.responseScale);
  const local = names.map((name) => findValues(fields, `beta_${name}`)!);
  const constants = {
    name: 'constants',
    title: 'Constant coefficients',
    columns: ['Term', 'Estimate', 'SE', 't'],
    rows: listConstantRows(fitted),
  };
  const tables = [
    constants,
    createCoefficientTable(names, ordinary, local, false),
    createSubModelTable(fitted),
    createProcessTable(fitted),
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}

/** A fitted τ or α differs between the sub-models, so its median stands for it. */
export function resolveTermParameters({ problem, ensemble }: Fitted, { terms }: Plan): Settings {
  const entries = problem.design.names.flatMap((name, term) =>
    (['tau', 'exponent'] as const).map((part) => {
      const estimates = Float64Array.from(
        ensemble.subModels,
        ({ processes }) => processes[term]?.[part] ?? NaN,
      );
      const sorted = sortFinite(estimates);
      const median = sorted.length > 0 ? quantile(sorted, 0.5) : isVarying(terms[term]) ? 0 : AUTO;
      return [`${part}.${name}`, terms[term].isPooled ? GLOBAL : (terms[term][part] ?? median)];
    }),
  );
  return Object.fromEntries(entries);
}

export function createSliders({ problem, ensemble }: Fitted): Record<string, SliderRange> {
  const maxVectors = Math.min(VECTORS.max, Math.max(VECTORS.min + 1, problem.sites.x.length - 1));
  const termSliders = problem.design.names.flatMap((name) => [
    [`tau.${name}`, { min: 0.01, max: 10, unit: '× noise' }],
    [`exponent.${name}`, { min: 0, max: MAX_EXPONENT, unit: '' }],
  ]);
  return {
    vectors: { min: VECTORS.min, max: maxVectors, unit: '', integer: true },
    size: { ...SIZES, unit: 'sites', integer: true },
    overlap: { min: 0, max: MAX_OVERLAP, unit: 'ranges' },
    inspect: { min: 1, max: Math.max(2, ensemble.locals?.bases.length ?? 0), unit: '', integer: true },
    alpha: TEST_SLIDERS.alpha,
    ...Object.fromEntries(termSliders),
  };
}

export function createOverlays({ hasGlobal, bases }: Ensemble): Overlay[] {
  const { knots, isExact } = bases[bases.length - 1];
  return hasGlobal && !isExact ? [{ label: 'Knots', mark: 'dots', nodes: knots }] : [];
}
