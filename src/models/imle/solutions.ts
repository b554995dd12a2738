// Groups the experts' predictions into the fewest solutions that pass a chi-squared test: sections 4.1 to 4.3.
import { chiSquaredCdf } from '../../numeric/chi-squared';
import { addScaled } from '../../numeric/matrix';
import { invertDefinitePacked, multiplyPacked, quadraticFormPacked } from '../../numeric/packed';

export interface ExpertPrediction {
  expert: number;
  weight: number;
  value: Float64Array;
  /** R⁻¹ of (4.8), packed. */
  precision: Float64Array;
}

export interface Solution {
  value: Float64Array;
  /** (Σ R⁻¹)⁻¹, packed. */
  covariance: Float64Array;
  weight: number;
  members: ExpertPrediction[];
}

const EM_STEPS = 10;
const CONVERGENCE_TOLERANCE = 1e-3;
const LIKELIHOOD_FLOOR = 1e-12;

let scratch = new Float64Array();

function computeDistance({ value, precision }: ExpertPrediction, centre: Float64Array): number {
  if (value.length === 1) return precision[0] * (value[0] - centre[0]) ** 2;
  if (scratch.length < value.length) scratch = new Float64Array(value.length);
  for (let i = 0; i < value.length; i++) scratch[i] = value[i] - centre[i];
  return quadraticFormPacked(precision, value.length, scratch);
}

/** (4.9b): the mean of the predictions, weighted by their precisions and by any `responsibilities`. */
function poolPredictions(
  predictions: ExpertPrediction[],
  responsibilities?: number[],
): Pick<Solution, 'value' | 'covariance'> {
  const size = predictions[0].value.length;
  const [value, weightedSum] = [new Float64Array(size), new Float64Array(size)];
  const covariance = new Float64Array(predictions[0].precision.length);
  for (let j = 0; j < predictions.length; j++) {
    const responsibility = responsibilities ? responsibilities[j] : 1;
    multiplyPacked(predictions[j].precision, size, predictions[j].value, value);
    addScaled(weightedSum, responsibility, value);
    addScaled(covariance, responsibility, predictions[j].precision);
  }
  invertDefinitePacked(covariance, size);
  multiplyPacked(covariance, size, weightedSum, value);
  return { value, covariance };
}

function createSolution(members: ExpertPrediction[]): Solution {
  const { value, covariance } = poolPredictions(members);
  return { value, covariance, weight: members.reduce((total, { weight }) => total + weight, 0), members };
}

/** The distribution function of chi-squared at T of (4.10), with the experts' effective number for their count. */
function computeTestProbability({ value, weight, members }: Solution): number {
  let [statistic, concentration] = [0, 0];
  for (const member of members) {
    statistic += computeDistance(member, value);
    concentration += (member.weight / weight) ** 2;
  }
  return chiSquaredCdf(statistic, (1 / concentration - 1) * value.length + 1);
}

/** Runs the EM of (4.9) from `starts`, and assigns each prediction to its most probable centre. */
function regroupPredictions(predictions: ExpertPrediction[], starts: Float64Array[]): Solution[] {
  let centres = starts;
  const responsibilities = starts.map(() => predictions.map(() => 0));
  const groups = predictions.map(() => 0);
  for (let step = 0, change = Infinity; step < EM_STEPS && change > CONVERGENCE_TOLERANCE; step++) {
    change = 0;
    predictions.forEach((prediction, j) => {
      const distances = centres.map((centre) => computeDistance(prediction, centre));
      const minDistance = Math.min(...distances);
      const likelihoods = distances.map(
        (distance) => LIKELIHOOD_FLOOR + Math.exp((minDistance - distance) / 2),
      );
      const total = likelihoods.reduce((sum, likelihood) => sum + likelihood);
      groups[j] = distances.indexOf(minDistance);
      for (let k = 0; k < centres.length; k++) {
        change = Math.max(change, Math.abs(likelihoods[k] / total - responsibilities[k][j]));
        responsibilities[k][j] = likelihoods[k] / total;
      }
    });
    centres = responsibilities.map((weights) => poolPredictions(predictions, weights).value);
  }
  return centres
    .map((_, k) => predictions.filter((_, j) => groups[j] === k))
    .filter((members) => members.length > 0)
    .map(createSolution);
}

/** Returns two centres for a solution that fails the test: the mean of the other members, and its worst-fitting one. */
function splitSolution({ value, members }: Solution): Float64Array[] {
  const worst = members.reduce((farthest, member) =>
    computeDistance(member, value) > computeDistance(farthest, value) ? member : farthest,
  );
  return [poolPredictions(members.filter((member) => member !== worst)).value, worst.value];
}

/** `confidence` is α_multi: at 1 there is always one solution. */
export function findSolutions(
  predictions: ExpertPrediction[],
  confidence: number,
  maxCount: number,
): Solution[] {
  let solutions = [createSolution(predictions)];
  while (confidence < 1 && solutions.length < maxCount) {
    const probabilities = solutions.map((solution) =>
      solution.members.length > 1 ? computeTestProbability(solution) : 0,
    );
    const worst = probabilities.indexOf(Math.max(...probabilities));
    if (probabilities[worst] <= confidence) break;
    const starts = solutions.flatMap((solution, k) =>
      k === worst ? splitSolution(solution) : [solution.value],
    );
    const split = regroupPredictions(predictions, starts);
    if (split.length <= solutions.length) break;
    solutions = split;
  }
  return solutions;
}
