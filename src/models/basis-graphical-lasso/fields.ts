// The map layers: the model's covariance at each site, and the variables in any replicate.
import { cholesky, multiplyTransposed } from '../../numeric/dense';
import { concatenate, fromRows, createNaNArray, getRowView, transposeMatrix } from '../../numeric/matrix';
import type { Random } from '../../numeric/random';
import { DIMENSIONLESS } from '../quantity';
import type { Field } from '../result';
import { NO_SITE } from '../shared/sites';
import { computeCrossCovariance, computeLocalCovariance } from './covariance';
import { multiplyByBlocks, selectVariableWeights } from './smoothing';
import type { PanelBasis, Stages } from './stages';

/** The level and variables that are shown, as zero-based indices. */
export interface View {
  level: number;
  variable: number;
  partner: number;
  /** The variable that a click correlates with. */
  related: number;
}

export interface LassoState extends Stages {
  view: View;
  /** The sd of the signal of each variable at each retained site. */
  localSds: Float64Array[];
  /** One value for each retained site. */
  siteFields: Field[];
  /** Simulated standardised replicates, by step, generated on demand. */
  simulated: Map<number, Float64Array>;
}

const SIMULATION_STREAMS = 1000;

/** Maps site indices to panel columns; NO_SITE for a site that was excluded. */
export function mapSitesToColumns({ columnOfSite }: PanelBasis, sites: Int32Array): Int32Array {
  return sites.map((site) => (site === NO_SITE ? NO_SITE : columnOfSite[site]));
}

/** A site that never changes has no signal, and so no correlation. */
function computeCorrelation(covariance: number, firstSd: number, secondSd: number): number {
  return Math.min(firstSd, secondSd) > 1e-9 ? covariance / (firstSd * secondSd) : NaN;
}

export function createSiteFields(
  { panelBasis, estimate }: Stages,
  { level, variable, partner }: View,
  sds: Float64Array[],
): Field[] {
  const { names, functions } = panelBasis;
  const correlation: Field = {
    name: 'local_correlation',
    label: `Correlation of ${names[variable]} and ${names[partner]}`,
    description: 'Between the two at the same site, over the replicates and without the noise.',
    kind: 'coefficient',
    quantity: DIMENSIONLESS,
    values: computeLocalCovariance(estimate.prior, variable, partner).map((covariance, site) =>
      computeCorrelation(covariance, sds[variable][site], sds[partner][site]),
    ),
  };
  return [
    ...(names.length > 1 ? [correlation] : []),
    {
      name: 'basis',
      label: `Basis function ${level + 1}`,
      description: 'The spatial pattern that the graph of this level is about.',
      kind: 'coefficient',
      quantity: DIMENSIONLESS,
      values: getRowView(functions, level),
    },
    ...names.map((name, i): Field => ({
      name: `local_sd_${name}`,
      label: `Local sd of ${name}`,
      description:
        'Of the standardised variable, without the noise. Near 1, the patterns hold all of its variation.',
      kind: 'sd',
      quantity: { variable: name, scale: 'standardised' },
      values: sds[i],
    })),
  ];
}

export function createCorrelationField(
  { panelBasis, estimate, view, localSds }: LassoState,
  column: number,
): Field {
  const { variable, related } = view;
  const [name, relatedName] = [panelBasis.names[variable], panelBasis.names[related]];
  const covariances =
    column === NO_SITE
      ? createNaNArray(panelBasis.functions.columns)
      : computeCrossCovariance(estimate.prior, column, variable, related);
  return {
    name: 'correlation',
    label:
      name === relatedName
        ? `Correlation with ${name} at the chosen site`
        : `Correlation of ${relatedName} with ${name} at the chosen site`,
    description: 'Over the replicates, without the noise.',
    kind: 'coefficient',
    quantity: DIMENSIONLESS,
    values: covariances.map((covariance, site) =>
      computeCorrelation(covariance, localSds[variable][column], localSds[related][site]),
    ),
  };
}

/** The indices of a variable, site and step in the panel's values, and in the centres and sds. */
export function getEntryIndices(
  { names, functions, groupOfStep }: PanelBasis,
  variable: number,
  column: number,
  step: number,
): [number, number] {
  const getIndex = (block: number): number => (block * names.length + variable) * functions.columns + column;
  return [getIndex(step), getIndex(groupOfStep[step])];
}

/** The variance of the site's estimated mean, in standardised units, which is added where the value is missing. */
export function computeCentreVariance(
  { standardised, counts }: PanelBasis,
  entry: number,
  cell: number,
): number {
  return Number.isNaN(standardised.data[entry]) ? 1 / Math.max(1, counts.data[cell]) : 0;
}

/** A whole new replicate (variables × sites): W ~ N(0, Q⁻¹), and noise. */
function simulateReplicate({ estimate: { prior, smoother } }: LassoState, random: Random): Float64Array {
  const normals = new Float64Array(prior.variables * prior.functions.rows).map(() => random.normal());
  const weights = multiplyByBlocks(fromRows([normals]), prior.blocks.map(cholesky));
  const bySite = transposeMatrix(prior.functions);
  return concatenate(
    Array.from(smoother.noises, (noise, i) =>
      multiplyTransposed(selectVariableWeights(weights, i, prior.variables), bySite).data.map(
        (signal) => signal + Math.sqrt(noise) * random.normal(),
      ),
    ),
  );
}

type VariablePrediction = Record<'mean' | 'sd' | 'sdObserved' | 'anomaly' | 'simulated', Float64Array>;

/** Without `createRandom`, nothing is simulated. */
export function predictVariable(
  state: LassoState,
  variable: number,
  columns: Int32Array,
  steps: Float64Array,
  createRandom?: (stream: number) => Random,
): VariablePrediction {
  const { panelBasis, estimate } = state;
  const [mean, sd, sdObserved, anomaly, simulated] = [0, 1, 2, 3, 4].map(() =>
    createNaNArray(columns.length),
  );
  columns.forEach((column, i) => {
    const step = steps[i];
    if (column === NO_SITE || step >= panelBasis.groupOfStep.length) return;
    const [entry, cell] = getEntryIndices(panelBasis, variable, column, step);
    const [centre, siteSd] = [panelBasis.centres.data[cell], panelBasis.sds.data[cell]];
    const variance = estimate.variances[entry] + computeCentreVariance(panelBasis, entry, cell);
    anomaly[i] = siteSd > 0 ? estimate.means[entry] : 0;
    mean[i] = centre + siteSd * anomaly[i];
    sd[i] = siteSd * Math.sqrt(variance);
    sdObserved[i] = siteSd * Math.sqrt(variance + panelBasis.noises[variable].variance);
    if (!createRandom) return;
    if (!state.simulated.has(step))
      state.simulated.set(step, simulateReplicate(state, createRandom(SIMULATION_STREAMS + step)));
    simulated[i] =
      centre + siteSd * state.simulated.get(step)![variable * panelBasis.functions.columns + column];
  });
  return { mean, sd, sdObserved, anomaly, simulated };
}

/** The response's fields have plain names, and the others' end in their variable. */
export function createVariableFields(name: string, isResponse: boolean, values: VariablePrediction): Field[] {
  const createField = (
    stem: string,
    label: string,
    description: string,
    kind: Field['kind'],
    fieldValues: Float64Array,
  ): Field => ({
    name: isResponse ? stem : `${stem}_${name}`,
    label,
    description,
    kind,
    quantity: { variable: name, scale: stem === 'anomaly' ? 'standardised' : 'identity' },
    values: fieldValues,
  });
  return [
    createField(
      'mean',
      `Estimate of ${name}`,
      'Without the noise, from every variable at every site in this replicate.',
      'estimate',
      values.mean,
    ),
    createField(
      'sd',
      `Predictive SD of ${name}`,
      'Standard deviation of the estimate, without the noise.',
      'sd',
      values.sd,
    ),
    createField(
      'sd_obs',
      `Predictive SD of a new observation of ${name}`,
      'The estimate’s standard deviation, with the noise added.',
      'sd',
      values.sdObserved,
    ),
    createField(
      'anomaly',
      `Anomaly of ${name}`,
      'The estimate, in standard deviations from the site’s mean.',
      'residual',
      values.anomaly,
    ),
    createField(
      'simulated',
      `Simulated ${name}`,
      'A new replicate from the model, joint over variables and sites. It is not what happened.',
      'estimate',
      values.simulated,
    ),
  ];
}
