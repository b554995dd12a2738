// The parts of a write-up that the smoother and the filter share.
import { formatNumber } from '../../../base/format';
import type { DescribedFit } from '../../contract';

export const STATE_SPACE_ESTIMATES = [
  'persistence',
  'range',
  'smoothness',
  'variance',
  'initial_variance',
  'noise',
  'within_cell',
  'shape',
  'level',
  'level_persistence',
  'level_variance',
  'drift_east',
  'drift_north',
  'diffusion',
];

function hasFlow({ parameters }: DescribedFit): boolean {
  return ['drift_east', 'drift_north', 'diffusion'].some((name) => Boolean(parameters[name]));
}

export function describeDynamics(fit: DescribedFit): string {
  const dynamics =
    fit.parameters.dynamics === 'quadratic'
      ? 'quadratic dynamics'
      : `a first-order autoregression${hasFlow(fit) ? ' with advection and diffusion' : ''}`;
  return `The state was an autoregressive regional level plus a spatial field that followed ${dynamics}, driven by Matérn innovations.`;
}

export function listStateSpaceDepartures(fit: DescribedFit): (string | false)[] {
  const { estimation, edges, stencil } = fit.parameters;
  return [
    'the regional level',
    estimation === 'likelihood' && 'the estimation of the parameters from many time steps jointly',
    hasFlow(fit) && stencil !== 'centred' && 'the upwind stencil',
    hasFlow(fit) && edges === 'continued' && 'the boundary condition',
  ];
}

export function describeStateSpaceEstimator({ parameters }: DescribedFit): string {
  const data =
    typeof parameters.sample === 'number'
      ? `, with the sample limited to ${formatNumber(parameters.sample)} cells × steps`
      : '';
  return parameters.estimation === 'steps'
    ? `from Vecchia likelihoods of single time steps${data}`
    : `by maximising a weakly penalised hierarchical Vecchia likelihood${data}`;
}

/** The boundary condition and the stencil act only through advection and diffusion. */
export function listUnusedFlowParameters(fit: DescribedFit): string[] {
  return [
    ...(hasFlow(fit) ? [] : ['edges', 'stencil']),
    ...(typeof fit.parameters.sample === 'number' ? [] : ['sample']),
  ];
}
