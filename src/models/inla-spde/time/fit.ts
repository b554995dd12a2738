// Finds the mode of the hyperparameters over time. On a costly mesh the search begins on a coarser one, where a step
// takes a tenth of the time.
import { isError } from '../../../base/errors';
import { NotPositiveDefinite } from '../../../numeric/dense-workspace';
import type { Context } from '../../contract';
import { AUTO } from '../../parameters';
import { approximateConditional } from '../conditional';
import { createFixedEffects } from '../effects';
import { estimateFlops } from '../evaluate';
import {
  createMeshSetup,
  createParts,
  getModeTheta,
  predictInterimField,
  searchStructure,
  type MeshSetup,
  type SearchResult,
  type Structure,
} from '../fit';
import { decodeTheta, type HyperSpace, type Theta } from '../hyperparameters';
import { buildSizedMesh } from '../meshing';
import type { InlaSettings } from '../parameters';
import type { Setup } from '../setup';
import { createHyperSpace } from '../space';
import { createLatentOverTime } from './latent';
import { checkMemory } from './memory';
import { estimateSiteEffects } from './site-effects';
import { resolveOffsetMethod } from './sites';

/**
 * A coarse mesh is built when an evaluation costs over `minFlops`. It aims at `nodeFraction` of the nodes, and is not
 * used above `maxNodeFraction`.
 */
const COARSE_MESH = { minFlops: 3e8, nodeFraction: 0.45, maxNodeFraction: 0.6 };

async function buildStructure(
  stage: string,
  setup: Setup,
  meshSetup: MeshSetup,
  settings: InlaSettings,
  context: Context,
): Promise<Structure> {
  const { fine, placement } = meshSetup;
  // The GPU has a shader for the arrowhead alone.
  const solver = settings.solver === AUTO && context.backend.kind === 'gpu' ? 'arrowhead' : settings.solver;
  const dependencies = [
    settings.fixed_precision,
    settings.level,
    settings.lasting,
    settings.site_offsets,
    solver,
  ];
  return context.stages.run(stage, { settings: dependencies, inputs: [meshSetup] }, async () => {
    context.progress('Laying out the steps');
    await context.checkpoint();
    const method = resolveOffsetMethod(setup.data, setup.locations, settings.site_offsets);
    const time = {
      steps: setup.data.timeline!.count,
      nodes: fine.mesh.x.length,
      hasLevel: settings.level,
      hasInvariantField: settings.lasting,
      offsets: method === 'joint' ? setup.locations.x.length : 0,
    };
    const [terms, precision] = [placement.terms.rows, settings.fixed_precision];
    const effects = terms + (setup.bins?.positions.length ?? 0);
    checkMemory(time, effects);
    const siteEffects =
      method === 'apart' ? await estimateSiteEffects(setup, meshSetup, settings, context) : undefined;
    const parts = {
      ...createParts(setup, fine, precision),
      ...(siteEffects && { fixed: createFixedEffects(terms + 1, precision) }),
      time: { ...time, siteEffects },
    };
    return { parts, latent: createLatentOverTime(parts, placement, setup.observations, solver) };
  });
}

async function buildCoarseStructure(
  setup: Setup,
  meshSetup: MeshSetup,
  settings: InlaSettings,
  context: Context,
): Promise<(Structure & { meshSetup: MeshSetup }) | undefined> {
  const nodes = meshSetup.mesh.x.length;
  const automatic = { edge: AUTO, merge: AUTO, band: AUTO } as const;
  const coarse = await context.stages.run('coarse-mesh', { inputs: [meshSetup] }, async () =>
    createMeshSetup(setup, await buildSizedMesh(setup, automatic, context, COARSE_MESH.nodeFraction * nodes)),
  );
  if (coarse.mesh.x.length > COARSE_MESH.maxNodeFraction * nodes) return undefined;
  const structure = await buildStructure(
    'coarse-structure',
    setup,
    coarse,
    { ...settings, solver: 'arrowhead' },
    context,
  );
  return { ...structure, meshSetup: coarse };
}

/**
 * After a slider has moved, shows the surface at its new value and the last fit's other values, which takes one
 * factorisation.
 */
function showPreview(
  setup: Setup,
  { parts, latent }: Structure,
  theta: Theta,
  context: Context,
): Promise<void> {
  return context.showInterim((locations) => {
    try {
      return {
        fields: [predictInterimField(setup, parts, approximateConditional(latent, theta).mode, locations)],
      };
    } catch (error) {
      if (isError(error, NotPositiveDefinite)) return {};
      throw error;
    }
  }, true);
}

/**
 * `earlier` is the last search on this mesh. It affects only the first preview, so that the result does not depend on
 * it.
 */
export async function searchOverTime(
  setup: Setup,
  meshSetup: MeshSetup,
  settings: InlaSettings,
  context: Context,
  earlier?: SearchResult,
): Promise<SearchResult> {
  const structure = await buildStructure('structure', setup, meshSetup, settings, context);
  const coarse =
    estimateFlops(structure.latent) > COARSE_MESH.minFlops
      ? await buildCoarseStructure(setup, meshSetup, settings, context)
      : undefined;
  // A time-invariant range under one edge would leave the nodes independent, with a variance set by their triangles'
  // areas.
  const createSpace = ({ sizes }: MeshSetup, from?: Theta): HyperSpace =>
    createHyperSpace(setup, settings, from, sizes.edge);
  let start: Theta | undefined;
  if (coarse) {
    const guess = createSpace(coarse.meshSetup, earlier && getModeTheta(earlier));
    await showPreview(
      setup,
      coarse,
      decodeTheta(
        guess,
        Float64Array.from(guess.free, (hyper) => hyper.start),
      ),
      context,
    );
    const stage = { subject: 'on a coarse mesh', isRough: true };
    if (guess.free.length > 0)
      start = getModeTheta(
        await searchStructure(setup, coarse, createSpace(coarse.meshSetup), settings, context, stage),
      );
  }
  return searchStructure(setup, structure, createSpace(meshSetup, start), settings, context, {
    subject: 'the field',
  });
}
