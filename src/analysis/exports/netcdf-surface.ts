// The surfaces at every step, as a CF grid.
import { InputError } from '../../base/errors';
import { formatNumber } from '../../base/format';
import { createWarningNotice } from '../../base/notice';
import * as cf from '../../data/write/cf';
import { encodeDoubles } from '../../data/write/netcdf';
import { computeCellCentres, findCellsWithin, createGridOver, type Grid } from '../../geo/grid';
import { findValues } from '../../models/result';
import { addRecalibratedIntervals } from '../queries/prediction';
import type { GeoreferencedData } from '../pipeline/georeference';
import type { Surface } from '../pipeline/surface';
import { assignStep, countShownSteps } from '../time/shown-step';
import { addExceedance, listEveryStepNotices } from './drawer-surface';
import { createComment, createExportedFile, type ExportJob, type ExportedFile } from './job';
import { requireSurface, getNativeGrid, rasterise } from './surface';
import { assembleNetCdf, createDegreeVariables, type Layer } from './netcdf-layers';

/** Half a gigabyte, which a browser can still hold and save. */
const MAX_VALUES = 2 ** 26;

async function createGridAxes(georeferenced: GeoreferencedData, inFrame: Grid): Promise<cf.Axes> {
  const [{ west, north, cellSize, columns, rows }, crs] = await getNativeGrid(georeferenced, inFrame);
  const x = new Float64Array(columns).map((_, i) => west + (i + 0.5) * cellSize);
  const y = new Float64Array(rows).map((_, i) => north - (i + 0.5) * cellSize);
  const centres = computeCellCentres(inFrame, [...Array(rows * columns).keys()]);
  // GDAL's own attribute, which it needs for a grid that is one cell wide.
  const GeoTransform = [west, cellSize, 0, north, 0, -cellSize].join(' ');
  return {
    dimensions: { y: rows, x: columns },
    variables: [
      cf.createProjectedAxis('x', 'x', x, crs),
      cf.createProjectedAxis('y', 'y', y, crs),
      ...createDegreeVariables(georeferenced, centres, ['y', 'x']),
      ...(crs ? [cf.createGridMapping(crs, { GeoTransform })] : []),
    ],
  };
}

/** The map's own cells, unless so many steps of them would be too large. */
function limitGridSize(surface: Surface, steps: number): Pick<Surface, 'grid' | 'cells' | 'notices'> {
  const { grid: mapGrid, domain, fields, notices } = surface;
  const images = fields.reduce((count, { isTimeless }) => count + (isTimeless ? 1 : steps), 0);
  const excess = (images * mapGrid.columns * mapGrid.rows) / MAX_VALUES;
  if (excess <= 1 || steps === 1) return surface;
  const mapResolution = Math.max(mapGrid.columns, mapGrid.rows);
  const resolution = Math.floor(mapResolution / Math.sqrt(excess));
  const grid = createGridOver(domain.bounds, resolution);
  const cells = findCellsWithin(grid, domain.outlines);
  if (cells.length === 0)
    throw new InputError('There are too many steps for one NetCDF file. Make the steps longer.');
  const notice = createWarningNotice(
    `To keep to 512 MB, the NetCDF file has ${formatNumber(resolution)} cells across and not the map's ${formatNumber(mapResolution)}. ` +
      'Each is predicted at its own centre. For the map’s cells, make the steps longer or keep fewer of them.',
  );
  return { grid, cells, notices: [...notices, notice] };
}

/** A step at a time, so that only one step's numbers are ever in memory. */
async function predictEveryStep(
  job: ExportJob,
  grid: Grid,
  cells: Int32Array,
  steps: number,
): Promise<Layer[]> {
  const { query, analysis } = job;
  const { session, listener } = query;
  const centres = computeCellCentres(grid, cells);
  let layers: Layer[] | undefined;
  for (let step = 0; step < steps; step++) {
    listener.onProgress?.({ label: 'Mapping every step', fraction: step / steps });
    const prediction = await session.predictOverMap(analysis, assignStep(centres, step), {
      signal: listener.signal,
    });
    const { fields } = addExceedance(job, await addRecalibratedIntervals(query, prediction));
    layers ??= fields.map((field) => ({
      field,
      dimensions: field.isTimeless ? ['y', 'x'] : ['time', 'y', 'x'],
      parts: [],
    }));
    for (const { field, parts } of layers.filter((layer) => step === 0 || !layer.field.isTimeless)) {
      const values = findValues(fields, field.name) ?? new Float64Array();
      parts.push(new Blob([encodeDoubles(rasterise(grid, cells, values))]));
    }
  }
  return layers!;
}

export async function exportSurfaceNetCdf(job: ExportJob): Promise<ExportedFile> {
  const { analysis } = job;
  const { georeferenced, prepared, recipe, model } = analysis;
  const { timeline } = prepared.data;
  const omissions = timeline ? listEveryStepNotices(job) : [];
  const surface = await requireSurface(omissions.length > 0 ? { ...job, drawerSurface: undefined } : job);
  const steps = timeline ? countShownSteps(timeline, recipe, model) : 1;
  const { grid, cells, notices } = limitGridSize(surface, steps);
  const axes = [
    ...(timeline ? [cf.createTimeAxes(timeline, steps)] : []),
    await createGridAxes(georeferenced, grid),
  ];
  const layers = timeline
    ? await predictEveryStep(job, grid, cells, steps)
    : surface.fields.map((field) => ({
        field,
        dimensions: ['y', 'x'],
        parts: [encodeDoubles(rasterise(grid, cells, field.values))],
      }));
  return createExportedFile(assembleNetCdf(analysis, axes, layers, createComment(notices)), [
    ...notices,
    ...omissions,
  ]);
}
