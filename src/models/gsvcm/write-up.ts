import type { WriteUp } from '../contract';
import { describeFamily } from '../shared/write-up';
import type { GsvcmSettings } from './parameters';

export const writeUp: WriteUp<GsvcmSettings> = {
  method: () =>
    'a generalised spatially varying coefficient model (Kim and Wang, 2020), in which each coefficient ' +
    'is a penalised bivariate spline on a triangulation of the study area',
  details: (fit) => [
    describeFamily(fit),
    fit.parameters.test === true && 'Each coefficient was tested for constancy by a bootstrap.',
  ],
  departures: ({ parameters }) => [
    'the standard errors, which treat the penalties as known',
    parameters.mesh !== 'regions' && 'the construction of the mesh by Delaunay refinement',
  ],
  estimator: ({ parameters }) =>
    `by ${parameters.criterion === 'cp' ? 'Mallows’s Cp' : 'generalised cross-validation'}` +
    (parameters.family === 'negative-binomial' ? ' for the penalties and the Pearson statistic for θ' : ''),
  described: ['family', 'test', 'criterion'],
  estimated: ['lambda', 'theta'],
  principal: ['triangles', 'degree', 'smoothness', 'draws'],
  terms: {
    lambda: 'roughness penalty',
    smoothness: 'order of continuity',
    triangles: 'target number of triangles',
    test: 'test of whether each effect varies',
    draws: 'number of bootstrap draws',
    degree: 'degree of the splines',
    penalties: 'number of penalties',
  },
  references: [
    'Kim, M. and Wang, L. (2020). Generalized spatially varying coefficient models. Journal of ' +
      'Computational and Graphical Statistics. doi:10.1080/10618600.2020.1754225.',
  ],
};
