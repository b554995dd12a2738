// The predictive distribution (Eq. 4, A-1 and A-2): at each location, a mixture of one normal for each expert.
import { dot, pickColumns, type Matrix } from '../../numeric/matrix';
import { logGamma, logSumExp } from '../../numeric/special';
import { sum } from '../../numeric/statistics';
import type { Context, Task } from '../contract';
import { listIndices, joinSpans, splitIntoSpans } from '../shared/chunks';
import { factorisePrior, projectFeatures } from './basis';
import { computeLogMeans } from './dirichlet';
import type { Expert } from './expert';
import type { Cluster } from './gate';
import { getNoiseVariance, type Regressor } from './regressor';
import { evaluateComponent, listPoints, type GateComponent } from './responsibilities';

/** Everything that is needed to predict one output. */
export interface MixturePredictor {
  components: PredictiveComponent[];
  members: ExpertPredictor[];
}

interface PredictiveComponent extends GateComponent {
  tail?: { power: number; breadth: number };
}

interface ExpertPredictor extends Regressor {
  /** The Cholesky factor of the active points' correlation matrix, with a minimal ridge. */
  span: Matrix;
  /** The mean square of the expert's response values less the noise: the prior variance far from the active points. */
  power: number;
}

/** Each list has an entry for each expert, with a value for each location. */
export interface ExpertPredictions {
  probabilities: Float64Array[];
  means: Float64Array[];
  /** The variance of each expert's latent surface. Eq. 4 takes it as 0. */
  variances: Float64Array[];
  noises: Float64Array[];
  /** The log density of the inputs under the gate. */
  logDensity: Float64Array;
}

const LOCATIONS_PER_BATCH = 1000;
const SPAN_RIDGE = 1e-6;

/** Eq. A-2 takes a cluster as normal, at the means of Q. Integrating over Q makes it Student's t. */
function createComponent(
  expert: number,
  logWeight: number,
  { centre, precision, moments }: Cluster,
  isPublished: boolean,
): PredictiveComponent {
  const size = centre.mean.length;
  const normal = {
    expert,
    logPeak: logWeight + (precision.logDeterminant - size * Math.log(2 * Math.PI)) / 2,
    centre: centre.mean,
    precision: precision.mean.data,
  };
  if (isPublished) return normal;
  const power = (precision.degreesOfFreedom + 1) / 2;
  const breadth = (precision.degreesOfFreedom * (1 + 1 / Math.max(1, moments.count))) / 2;
  const logPeak =
    normal.logPeak + logGamma(power) - logGamma(power - size / 2) - (size * Math.log(breadth)) / 2;
  return { ...normal, logPeak, tail: { power, breadth } };
}

function computeLogDensity(component: PredictiveComponent, point: Float64Array): number {
  const [{ logPeak, tail }, logNormal] = [component, evaluateComponent(component, point)];
  return tail ? logPeak - tail.power * Math.log1p((logPeak - logNormal) / tail.breadth) : logNormal;
}

export function createPredictor(
  experts: Expert[],
  values: Float64Array,
  isPublished: boolean,
  output = 0,
): MixturePredictor {
  const [expertLogWeights, squares] = [computeLogMeans(experts), values.map((value) => value ** 2)];
  const components = experts.flatMap(({ clusters }, expert) =>
    computeLogMeans(clusters).map((clusterLogWeight, c) =>
      createComponent(expert, expertLogWeights[expert] + clusterLogWeight, clusters[c], isPublished),
    ),
  );
  const members = experts.map(({ regressors: { [output]: regressor }, responsibilities }) => ({
    ...regressor,
    span: factorisePrior({ ...regressor.basis, ridge: SPAN_RIDGE }),
    power: Math.max(
      0,
      dot(responsibilities, squares) / sum(responsibilities) - getNoiseVariance(regressor.noise),
    ),
  }));
  return { components, members };
}

function evaluateGate(
  { components, members }: MixturePredictor,
  locations: Matrix,
): Pick<ExpertPredictions, 'probabilities' | 'logDensity'> {
  const probabilities = members.map(() => new Float64Array(locations.columns));
  const logDensities = new Float64Array(components.length);
  const logDensity = Float64Array.from(listPoints(locations), (point, i) => {
    for (let b = 0; b < components.length; b++) logDensities[b] = computeLogDensity(components[b], point);
    const total = logSumExp(logDensities);
    for (let b = 0; b < components.length; b++)
      probabilities[components[b].expert][i] += Math.exp(logDensities[b] - total);
    return total;
  });
  return { probabilities, logDensity };
}

/**
 * The variance is φᵀ Ũ⁻¹ φ, which vanishes with the features, plus the fraction of the kernel that the active points do
 * not span, which tends to 1 far from them.
 */
function predictExpert(
  { basis, weights, span, power }: ExpertPredictor,
  locations: Matrix,
): [Float64Array, Float64Array] {
  const { products, squares } = projectFeatures(basis, locations, weights.mean, weights.factor);
  const spanned = projectFeatures(basis, locations, weights.mean, span).squares;
  return [products, squares.map((value, i) => value + power * Math.max(0, 1 - spanned[i]))];
}

export const predictionTask: Task<MixturePredictor, Matrix, ExpertPredictions> = {
  name: 'prediction',
  run(predictor, locations) {
    const surfaces = predictor.members.map((member) => predictExpert(member, locations));
    return {
      ...evaluateGate(predictor, locations),
      means: surfaces.map(([mean]) => mean),
      variances: surfaces.map(([, variance]) => variance),
      noises: predictor.members.map(({ noise }) =>
        new Float64Array(locations.columns).fill(getNoiseVariance(noise)),
      ),
    };
  },
};

export async function predictExperts(
  predictor: MixturePredictor,
  locations: Matrix,
  context: Context,
): Promise<ExpertPredictions> {
  const batches = splitIntoSpans(locations.columns, LOCATIONS_PER_BATCH).map((span) =>
    pickColumns(locations, listIndices(span)),
  );
  const flopsPerLocation = predictor.members.reduce(
    (total, { span }) => total + 2 * span.rows * (span.rows + 100),
    500 * predictor.components.length,
  );
  return joinSpans(
    await context.map(predictionTask, predictor, batches, {
      work: locations.columns * flopsPerLocation,
      isCpuOnly: true,
    }),
  );
}
