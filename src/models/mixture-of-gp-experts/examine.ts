// What a click on a location shows: the predictive density, and each regime's part in it.
import { createWarningNotice, type Notice } from '../../base/notice';
import type { Examination } from '../contract';
import { createDensityChart } from '../shared/inputs/density';
import { getComponents, computeExpertMoments, type View } from './moments';
import { formatRegimeName } from './fields';
import { findModes } from './modes';
import type { ExpertPredictions } from './predictive';

const MIN_LISTED_PROBABILITY = 0.005;

export function createExamination(view: View, predictions: ExpertPredictions): Examination {
  const { space, data, minLogDensity } = view;
  const [components, momentsByExpert] = [
    getComponents(view, predictions, 0),
    computeExpertMoments(view, predictions),
  ];
  const likely = [...components.keys()]
    .filter((l) => components[l].weight >= MIN_LISTED_PROBABILITY)
    .sort((a, b) => components[b].weight - components[a].weight);
  const notices: Notice[] = [];
  if (predictions.logDensity[0] < minLogDensity)
    notices.push(createWarningNotice('Few rows are like this location, so its regime is uncertain.'));
  return {
    charts: [
      createDensityChart(space, data.response.name, components, {
        label: 'Modes',
        values: findModes(components),
      }),
    ],
    tables: [
      {
        name: 'regimes_here',
        title: 'Regimes here',
        columns: ['Regime', 'Probability', 'Estimate', 'Predictive SD'],
        rows: likely.map((l) => [
          formatRegimeName(l),
          components[l].weight,
          momentsByExpert[l].mean[0],
          momentsByExpert[l].sdObserved[0],
        ]),
        clusters: likely.map((l) => l + 1),
      },
    ],
    notices,
  };
}
