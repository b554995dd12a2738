// The layers of the surface and of the rows.
import type { Prediction } from '../contract';
import { createQuantity, DIMENSIONLESS } from '../quantity';
import type { Field } from '../result';
import { createClusterField } from '../shared/clusters';
import { createFittedFields, createMomentFields } from '../shared/gp/fields';
import type { Expert } from './expert';
import {
  type View,
  computeExpertMoments,
  computeExpectation,
  mixMoments,
  findMostProbable,
  flagMultimodal,
} from './moments';
import type { ExpertPredictions } from './predictive';

const SUPPORTED = 'supported';
const MASK_LABEL = 'far from the rows';

export const formatRegimeName = (expert: number): string => `Regime ${expert + 1}`;

/** `labels` count from 0. */
export function createRegimeField(labels: Float64Array, count: number, description: string): Field {
  const names = Array.from({ length: count }, (_, expert) => formatRegimeName(expert));
  return {
    ...createClusterField(
      labels.map((label) => label + 1),
      count,
      description,
      names,
    ),
    label: 'Regime',
    // Where regimes overlap their rows are mingled, and borders between them would mislead.
    patches: undefined,
  };
}

function createFlagField(
  name: string,
  label: string,
  description: string,
  names: string[],
  values: Float64Array,
): Field {
  return {
    name,
    label,
    description,
    kind: 'category',
    quantity: DIMENSIONLESS,
    categories: names.map((categoryLabel) => ({ label: categoryLabel })),
    values,
  };
}

function createProbabilityFields(probabilities: Float64Array[], description: string): Field[] {
  return probabilities.map((values, l) => ({
    name: `probability_${l + 1}`,
    label: `Probability of regime ${l + 1}`,
    description,
    kind: 'probability',
    quantity: DIMENSIONLESS,
    values: values.map((value) => Math.min(1, value)),
  }));
}

export function createMixturePrediction(view: View, predictions: ExpertPredictions): Prediction {
  const [
    {
      data,
      space: { isLog },
      minLogDensity,
    },
    { probabilities, logDensity },
  ] = [view, predictions];
  const [momentsByExpert, modalExperts, { name }] = [
    computeExpertMoments(view, predictions),
    findMostProbable(probabilities),
    data.response,
  ];
  const [mean, ...sdFields] = createMomentFields(
    createQuantity(name),
    mixMoments(probabilities, momentsByExpert),
    isLog,
  );
  const estimate = {
    kind: 'estimate',
    quantity: mean.quantity,
    logScale: isLog,
    mask: SUPPORTED,
    maskLabel: MASK_LABEL,
  } as const;
  const fields: Field[] = [
    { ...mean, ...estimate },
    ...sdFields,
    {
      ...createRegimeField(
        modalExperts,
        momentsByExpert.length,
        'The regime that a new observation here most likely belongs to.',
      ),
      mask: SUPPORTED,
      maskLabel: MASK_LABEL,
    },
    {
      ...estimate,
      name: 'top_mean',
      label: `${name} in the most probable regime`,
      description: 'Unlike the overall estimate, it never falls between two regimes.',
      values: modalExperts.map((l, i) => momentsByExpert[l].mean[i]),
    },
    createFlagField(
      'two_modes',
      'Multimodality',
      'Where the predictive density has two or more separate modes.',
      ['Unimodal', 'Multimodal'],
      flagMultimodal(view, predictions),
    ),
    {
      name: 'gate_entropy',
      label: 'Gate entropy',
      description:
        'The entropy of the regimes’ probabilities, in bits: 0 is certain, and 1 is an even choice of two.',
      kind: 'diagnostic',
      quantity: DIMENSIONLESS,
      values: computeExpectation(probabilities, (l, i) => Math.abs(Math.log2(probabilities[l][i]))),
    },
    createFlagField(
      SUPPORTED,
      'Support',
      'Where there are rows enough nearby for the regimes to mean anything.',
      ['Too few rows', 'Supported'],
      logDensity.map((value) => Number(value >= minLogDensity)),
    ),
    ...createProbabilityFields(probabilities, 'That a new observation here belongs to this regime.'),
    ...momentsByExpert.map((moments, l) => ({
      ...estimate,
      name: `mean_${l + 1}`,
      label: `${name} in regime ${l + 1}`,
      description: 'This regime’s own surface. It means little where the regime is unlikely.',
      values: moments.mean,
    })),
  ];
  return { fields, distribution: isLog ? 'lognormal' : 'normal', notices: [] };
}

/** The estimate alone, which is all that is shown during training. */
export function createInterimFields(view: View, predictions: ExpertPredictions): Field[] {
  const moments = mixMoments(predictions.probabilities, computeExpertMoments(view, predictions));
  return createMomentFields(createQuantity(view.data.response.name), moments, view.space.isLog);
}

export function createRowFields(view: View, experts: Expert[], predictions: ExpertPredictions): Field[] {
  const responsibilities = experts.map((expert) => expert.responsibilities);
  const [momentsByExpert, labels] = [
    computeExpertMoments(view, predictions),
    findMostProbable(responsibilities),
  ];
  return [
    ...createFittedFields(
      { data: view.data, isLog: view.space.isLog },
      mixMoments(predictions.probabilities, momentsByExpert).mean,
    ),
    createRegimeField(
      labels,
      experts.length,
      'The regime that each row most likely belongs to, given its value as well as its location.',
    ),
    {
      name: 'regime_residual',
      label: 'Residual in its regime',
      description: 'Observed minus the surface of the row’s own regime.',
      kind: 'residual',
      quantity: createQuantity(view.data.response.name),
      values: labels.map((l, row) => view.data.response.values[row] - momentsByExpert[l].mean[row]),
    },
    ...createProbabilityFields(
      responsibilities,
      'That the row belongs to this regime, given its value as well as its location.',
    ),
  ];
}
