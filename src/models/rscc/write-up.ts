import type { WriteUp } from '../contract';
import { describeGraph } from '../shared/write-up';
import type { RsccSettings } from './parameters';

export const writeUp: WriteUp<RsccSettings> = {
  method: () =>
    'regularised spatially clustered coefficient regression (Zhong, Sang, Cook and Kellstedt, 2022), ' +
    'whose penalties drop some predictors everywhere and fuse the coefficients of the others into ' +
    'contiguous patches',
  details: (fit) => [describeGraph(fit)],
  departures: () => ['the penalties of the initial fit', 'the standardisation of the response'],
  estimator: () => 'by minimising the generalised information criterion over a grid',
  described: ['graph'],
  estimated: ['fusion', 'selection'],
  principal: ['nearest', 'radius', 'initial_fusion', 'initial_selection'],
  terms: {
    adaptive: 'adaptive second fit',
    fusion: 'fusion penalty λ1',
    selection: 'selection penalty λ2',
    initial_fusion: 'fusion penalty of the first fit',
    initial_selection: 'selection penalty of the first fit',
    varying_intercept: 'clustering of the intercept',
    grid: 'number of penalties tried',
    chain: null,
  },
  references: [
    'Zhong, Y., Sang, H., Cook, S. J. and Kellstedt, P. M. (2022). Sparse spatially clustered ' +
      'coefficient model via adaptive regularization. Computational Statistics and Data Analysis. ' +
      'doi:10.1016/j.csda.2022.107581.',
  ],
};
