// The local models together, and where they are placed.
import type { Matrix } from '../../numeric/matrix';
import { loadPoint } from '../shared/stream/points';
import { ModelIndex } from './model-index';
import {
  checkModelCount,
  INITIAL_OUTPUT_NOISE,
  copyPredictor,
  createLocalModel,
  type LocalModel,
  type LocalPredictor,
  type NetworkConfig,
} from './local-model';

export interface Network {
  config: NetworkConfig;
  models: LocalModel[];
  /** v_y */
  outputNoise: number;
  /** The last few models to be pruned, and how many there were in all. */
  recentlyPruned: LocalPredictor[];
  pruned: number;
  /** It is locally weighted regression: the models' planes are averaged, not summed. */
  isBlended?: boolean;
}

export interface Snapshot extends Pick<Network, 'config' | 'recentlyPruned' | 'isBlended'> {
  models: LocalPredictor[];
}

const MAX_RECENTLY_PRUNED = 100;

export function createNetwork(config: NetworkConfig): Network {
  return { config, models: [], outputNoise: INITIAL_OUTPUT_NOISE, recentlyPruned: [], pruned: 0 };
}

export function createSnapshot({ config, models, recentlyPruned, isBlended }: Network): Snapshot {
  return { config, models: models.map(copyPredictor), recentlyPruned, isBlended };
}

/**
 * Step 3 of Algorithm 1: adds a model at the point unless one has η ≥ w_gen there. Returns the number of active models.
 */
export function coverPoint(network: Network, index: ModelIndex<LocalModel>, point: Float64Array): number {
  const count = index.find(point);
  for (let i = 0; i < count; i++) if (index.activations[i] >= network.config.overlap) return count;
  const model = createLocalModel(point, network.config);
  checkModelCount(network.models.push(model));
  index.add(model);
  return index.find(point);
}

/** Creates an index with the smallest radius that `coverPoint` needs. */
export function createCoverageIndex(
  models: LocalModel[],
  { scale, overlap }: NetworkConfig,
): ModelIndex<LocalModel> {
  return new ModelIndex(models, scale, Math.sqrt(-2 * Math.log(overlap)));
}

/** Untrained models that cover the rows of `inputs` (inputs × rows). */
export function createCoveringNetwork(inputs: Matrix, config: NetworkConfig): Network {
  const [network, index] = [createNetwork(config), createCoverageIndex([], config)];
  const point = new Float64Array(inputs.rows);
  for (let row = 0; row < inputs.columns; row++) coverPoint(network, index, loadPoint(inputs, row, point));
  return network;
}

export function pruneModel(network: Network, model: LocalModel): void {
  network.models.splice(network.models.indexOf(model), 1);
  network.recentlyPruned = [...network.recentlyPruned.slice(1 - MAX_RECENTLY_PRUNED), copyPredictor(model)];
  network.pruned++;
}

/** s = v_y + Σ v_m */
export function computeTotalNoise({ outputNoise, models }: Network): number {
  return models.reduce((total, { variance }) => total + variance, outputNoise);
}
