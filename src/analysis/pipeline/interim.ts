// The page's view of a running fit, or of a stage that is replayed.
import { computeCellCentres, findCellsWithin, createGridOver } from '../../geo/grid';
import type { Context, Targets } from '../../models/contract';
import type { TaskListener } from './context';
import type { Domain } from './domain';
import { scatterFields } from './fit';
import { listUnmappedPredictors, createMapTargets } from './map-targets';
import type { GeoreferencedData } from './georeference';
import type { PreparedData } from './prepare';
import { markPartial } from './reduced-model';
import type { Surface } from './surface';
import { assignStep } from '../time/shown-step';
import { describeSurface, projectOverlay, type InterimView } from '../views/views';

type Layout = Pick<Surface, 'domain' | 'grid' | 'cells'> & { targets: Targets };

const INTERIM_RESOLUTION = 96;

const layouts = new WeakMap<Domain, Layout>();

function createLayout(domain: Domain, georeferenced: GeoreferencedData, prepared: PreparedData): Layout {
  const grid = createGridOver(domain.bounds, INTERIM_RESOLUTION);
  const all = findCellsWithin(grid, domain.outlines);
  const { timeline } = prepared.data;
  const centres = assignStep(computeCellCentres(grid, all), timeline && timeline.count - 1);
  const { targets, rows } = createMapTargets(centres, georeferenced, prepared);
  return { domain, grid, cells: rows ? Int32Array.from(rows, (i) => all[i]) : all, targets };
}

export async function describeInterim(
  georeferenced: GeoreferencedData,
  prepared: PreparedData,
  domain: Domain,
  make: Parameters<Context['showInterim']>[0],
): Promise<InterimView> {
  if (!layouts.has(domain)) layouts.set(domain, createLayout(domain, georeferenced, prepared));
  const { targets, ...layout } = layouts.get(domain)!;
  // A thin domain can slip between the cells.
  if (layout.cells.length === 0) return { surface: null, overlays: [], canStop: false };
  const { fields, rowFields, overlays = [], canStop = false, stopResult } = await make(targets);
  const isPartial = listUnmappedPredictors(georeferenced, prepared).length > 0;
  return {
    surface: fields
      ? describeSurface(
          georeferenced,
          { ...layout, fields: [isPartial ? markPartial(fields[0]) : fields[0]], notices: [] },
          false,
        )
      : null,
    rowFields:
      rowFields && scatterFields(rowFields, prepared.data.sourceRows, georeferenced.dataset.table.rows),
    overlays: overlays.map((overlay) => projectOverlay(georeferenced, overlay)),
    canStop,
    stopResult,
  };
}

export function createInterimReporter(
  listener: TaskListener,
  georeferenced: GeoreferencedData,
  prepared: PreparedData,
  findDomain: () => Promise<Domain>,
): Context['showInterim'] {
  return async (make, isUrgent) =>
    listener.onInterim?.(
      async () => describeInterim(georeferenced, prepared, await findDomain(), make),
      isUrgent,
    );
}
