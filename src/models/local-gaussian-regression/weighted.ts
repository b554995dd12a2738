// The paper's baseline, locally weighted regression (1, 4): each model is fitted alone, to the rows weighted by its η.
import { addOuterPacked } from '../../numeric/packed';
import { addScaled } from '../../numeric/matrix';
import type { Sample } from '../shared/inputs/space';
import { loadPoint } from '../shared/stream/points';
import { ModelIndex } from './model-index';
import { fillFeatures, updateWeights, type NetworkConfig } from './local-model';
import { createCoveringNetwork, type Network } from './network';

export function fitLocallyWeighted({ inputs, response }: Sample, config: NetworkConfig): Network {
  const network = { ...createCoveringNetwork(inputs, config), isBlended: true };
  const index = new ModelIndex(network.models, config.scale);
  const [point, terms] = [inputs.rows, network.models[0].weights.length].map(
    (size) => new Float64Array(size),
  );
  response.forEach((value, row) => {
    const count = index.find(loadPoint(inputs, row, point));
    for (let i = 0; i < count; i++) {
      const [model, eta] = [index.matches[i], index.activations[i]];
      fillFeatures(model, point, 1, terms);
      addOuterPacked(model.products, terms.length, terms, eta);
      addScaled(model.targets, eta * value, terms);
    }
  });
  // Their first variance and precisions make a slight ridge, for models that have few rows.
  network.models.forEach(updateWeights);
  return network;
}
