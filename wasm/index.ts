export { cholesky } from './cholesky';
export { fillCorrelation } from './covariance';
export { getFirstFreeAddress, multiply } from './multiply';
export { sumRows } from './row-sums';
export { decay } from './simd';
export { solveLower, solveUpper } from './triangular';
export { filterColumns, inverseTransformRows, transformColumns, transformRows } from './fft';
export { transformLine } from './fft-line';
export { correlateSquaredDistances, fillSquaredDistances, innerProduct } from './any-dimension';
export { deleteFactorRow, solveLowerByColumns } from './factor-swap';
export { addCosines, fillCosines } from './cosines';
export { reflectRows, reflectTile, rotateTile, sweepSymmetric } from './orthogonal';
export { addWeighted } from './weighted-sum';
export {
  clearUpper,
  eliminateRows,
  multiplyTreeMatrixTransposed,
  scaleRows,
  solveGain,
  multiplyTreeMatrix,
} from './tree';
export { addPropagatedProducts, propagateFactorRows, setPropagatedFactor } from './propagated-factor';
export { addSparseProduct } from './sparse-block';
export { listNonzero, takeProjectedStep } from './l1-ball';
export {
  backpropagateMoments,
  backpropagateExpertKernel,
  fillExpertMoments,
  fillKernel,
} from './sparse-experts';
export {
  fillScaledResiduals,
  fillNegativeLogLikelihoods,
  multiplyParts,
  sumMoments,
  updateParts,
} from './kernel-shaping';
export { sweepRowPair } from './bandwidth-sweep';
