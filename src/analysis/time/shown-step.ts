// The time step on show. A query with no time of its own is answered at this step.
import type { Timeline } from '../../data/time/timeline';
import type { Model, ModelData, Targets } from '../../models/contract';
import type { Points } from '../../numeric/matrix';
import type { Recipe } from '../recipe/recipe';

interface ShownFit {
  recipe: Recipe;
  model: Model;
  prepared: { data: ModelData };
}

/** The number of steps with observations, and of forecasts after them. */
export function countShownSteps({ count }: Timeline, { time }: Recipe, { capabilities }: Model): number {
  return count + (capabilities.replicates ? 0 : time.horizon);
}

function clampStep(timeline: Timeline, recipe: Recipe, model: Model): number {
  return Math.min(recipe.style.step ?? timeline.count - 1, countShownSteps(timeline, recipe, model) - 1);
}

/** Undefined without a time column. */
export function getShownStep({ recipe, model, prepared: { data } }: ShownFit): number | undefined {
  return data.timeline && clampStep(data.timeline, recipe, model);
}

export function assignStep(locations: Targets, step: number | undefined): Targets {
  return step === undefined
    ? locations
    : { ...locations, steps: new Float64Array(locations.x.length).fill(step) };
}

export function assignShownStep(locations: Targets, fit: ShownFit): Targets {
  return locations.steps ? locations : assignStep(locations, getShownStep(fit));
}

/** Every location at step 0, then every location at step 1, and so on. */
export function repeatOverSteps({ x, y }: Points, count: number): Targets {
  const indices = new Float64Array(count * x.length).map((_, i) => i);
  return {
    x: indices.map((i) => x[i % x.length]),
    y: indices.map((i) => y[i % x.length]),
    steps: indices.map((i) => Math.floor(i / x.length)),
  };
}
