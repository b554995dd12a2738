// Finds the mode of the hyperparameters with one field, and with two if the data call for that.
import { multiplyRows } from '../../numeric/sparse/rows';
import type { Context, Targets } from '../contract';
import type { Field } from '../result';
import { approximateConditional } from './conditional';
import { createFixedEffects, createRandomWalk } from './effects';
import { Evaluator } from './evaluate';
import { createInterimField } from './fields';
import { decodeTheta, type HyperSpace, type Theta } from './hyperparameters';
import {
  addCoarseMesh,
  buildLatentDesign,
  createLatent,
  createMeshed,
  type Latent,
  type Meshed,
  type Parts,
  type Placement,
} from './latent';
import { buildCoarseMesh, type SizedMesh } from './meshing';
import type { InlaSettings } from './parameters';
import { findMode, type Mode } from './search';
import { createPlacement, type Setup } from './setup';
import { createHyperSpace } from './space';

export interface Structure {
  parts: Parts;
  latent: Latent;
}

/** The mesh, and what all fits on it share. */
export interface MeshSetup extends SizedMesh {
  fine: Meshed;
  placement: Placement;
}

export interface SearchResult extends Structure {
  evaluator: Evaluator;
  mode: Mode;
  /** How much the log posterior gained from a second field, if one was tried. */
  gain?: number;
}

/** A second field is tried with at least this many rows, if the range is below this fraction of the data's extent. */
const SECOND_FIELD = { minRows: 2000, maxRange: 0.125 };
/**
 * A second field is kept if it raises the log posterior by this much, which is strong evidence for two more parameters.
 */
const MIN_GAIN = 5;
/** A mesh resolves no range shorter than this many of its edges. */
export const MIN_EDGES_PER_RANGE = 3;

const MIN_PREVIEW_ROWS = 10_000;

/**
 * A large mesh takes seconds to build, so a preview on a coarse one, at the pilot's values, is shown first. Returns
 * whether it was.
 */
export async function showPreview(setup: Setup, context: Context): Promise<boolean> {
  if (setup.data.steps || setup.data.x.length < MIN_PREVIEW_ROWS) return false;
  await context.showInterim(async (locations) => {
    const { mesh, edge } = await buildCoarseMesh(setup, { edge: 0, merge: 0, band: 0 }, context);
    const placement = createPlacement(setup, mesh, setup.data);
    const parts = createParts(setup, createMeshed(mesh, setup.manifold.radius), 1);
    const theta = {
      dispersion: 0,
      range: Math.log(Math.max(setup.pilot.range, 5 * edge)),
      sd: 0,
      walk_sd: 0,
    };
    const { mode } = approximateConditional(createLatent(parts, placement, setup.observations), theta);
    return { fields: [predictInterimField(setup, parts, mode, locations)] };
  }, true);
  return true;
}

export function createParts({ bins, problem }: Setup, fine: Meshed, precision: number): Parts {
  return {
    fine,
    walk: bins && createRandomWalk(bins.positions),
    fixed: createFixedEffects(problem.design.names.length, precision),
  };
}

export function createMeshSetup(setup: Setup, sized: SizedMesh): MeshSetup {
  return {
    ...sized,
    fine: createMeshed(sized.mesh, setup.manifold.radius),
    placement: createPlacement(setup, sized.mesh, setup.data),
  };
}

async function buildStructure(
  setup: Setup,
  meshSetup: MeshSetup,
  precision: number,
  hasLongField: boolean,
  context: Context,
): Promise<Structure & { coarseEdge?: number }> {
  const { fine, placement, sizes } = meshSetup;
  const stage = hasLongField ? 'two-field-structure' : 'structure';
  return context.stages.run(stage, { settings: precision, inputs: [meshSetup] }, async () => {
    context.progress('Ordering the sparse matrix');
    await context.checkpoint();
    const plain = createParts(setup, fine, precision);
    const coarse = hasLongField ? await buildCoarseMesh(setup, sizes, context) : undefined;
    const parts = coarse ? addCoarseMesh(plain, coarse.mesh) : plain;
    return { parts, latent: createLatent(parts, placement, setup.observations), coarseEdge: coarse?.edge };
  });
}

export function getModeTheta({ evaluator, mode }: SearchResult): Theta {
  return decodeTheta(evaluator.space, mode.at);
}

export function predictInterimField(setup: Setup, parts: Parts, x: Float64Array, locations: Targets): Field {
  return createInterimField(
    setup,
    multiplyRows(buildLatentDesign(parts, createPlacement(setup, parts.fine.mesh, locations)), x),
  );
}

export async function searchStructure(
  setup: Setup,
  { parts, latent }: Structure,
  space: HyperSpace,
  settings: InlaSettings,
  context: Context,
  { subject, isRough }: { subject: string; isRough?: boolean },
): Promise<SearchResult> {
  const evaluator = new Evaluator(latent, space, context);
  const defaultGradient = latent.gram || latent.dynamic ? 'exact' : 'smart';
  const mode = await findMode(evaluator, {
    gradient: settings.gradient === 'auto' ? defaultGradient : settings.gradient,
    isLineParallel: settings.line_search === 'parallel',
    isRough,
    isStopping: context.isStopping,
    onStep(step) {
      context.progress(`Estimating ${subject}, step ${step + 1}`);
      return context.showInterim((locations) => ({
        fields: [predictInterimField(setup, parts, evaluator.best.mode!, locations)],
        canStop: true,
      }));
    },
  });
  return { parts, latent, evaluator, mode };
}

export async function searchSpatial(
  setup: Setup,
  meshSetup: MeshSetup,
  settings: InlaSettings,
  context: Context,
): Promise<SearchResult> {
  async function runSearch(oneField?: SearchResult): Promise<SearchResult> {
    const { parts, latent, coarseEdge } = await buildStructure(
      setup,
      meshSetup,
      settings.fixed_precision,
      oneField !== undefined,
      context,
    );
    const from = oneField && getModeTheta(oneField);
    const space = createHyperSpace(setup, settings, from, oneField && MIN_EDGES_PER_RANGE * coarseEdge!);
    return searchStructure(setup, { parts, latent }, space, settings, context, {
      subject: oneField ? 'two fields' : 'the field',
    });
  }

  const oneField = await runSearch();
  const { range } = getModeTheta(oneField);
  const isWorthTrying =
    setup.data.x.length >= SECOND_FIELD.minRows &&
    Math.exp(range!) < SECOND_FIELD.maxRange &&
    !context.isStopping();
  if (settings.fields === 'one' || (settings.fields === 'auto' && !isWorthTrying)) return oneField;
  const twoFields = await runSearch(oneField);
  const gain = oneField.mode.value - twoFields.mode.value;
  return { ...(settings.fields === 'two' || gain > MIN_GAIN ? twoFields : oneField), gain };
}
