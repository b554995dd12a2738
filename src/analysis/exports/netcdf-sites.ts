// The series of a model that predicts only at its sites, as a CF timeSeries.
import { InputError } from '../../base/errors';
import { getCellValue } from '../../data/table';
import * as cf from '../../data/write/cf';
import { encodeDoubles } from '../../data/write/netcdf';
import { decomposeCrs } from '../../geo/crs-parts';
import { pickPoints } from '../../numeric/matrix';
import { addRecalibratedIntervals } from '../queries/prediction';
import type { GeoreferencedData } from '../pipeline/georeference';
import { repeatOverSteps, countShownSteps } from '../time/shown-step';
import { pickSiteDegrees, pickSiteIdColumns } from '../time/site-columns';
import { listFittedSites } from '../time/sites';
import { createComment, createExportedFile, type ExportJob, type ExportedFile } from './job';
import { assembleNetCdf, type Layer } from './netcdf-layers';

/** `rows` are the table's, one for each site. Sites are numbered from 1 if no identifier column is unique. */
async function createSiteAxes(georeferenced: GeoreferencedData, rows: number[]): Promise<cf.Axes[]> {
  const { location, frame } = georeferenced;
  const ids =
    pickSiteIdColumns(georeferenced, rows)
      .map((column) => rows.map((_, site) => String(getCellValue(column, site) ?? '')))
      .find((names) => new Set(names).size === rows.length) ?? rows.map((_, site) => String(site + 1));
  const [crs, nativePoints] = [await decomposeCrs(location.crs), pickPoints(location.points, rows)];
  const projected = (['x', 'y'] as const).map((axis) =>
    cf.createProjectedAxis(axis, 'station', nativePoints[axis], crs),
  );
  const variables = [
    ...(frame.isPlanar ? [] : cf.createLonLatVariables(pickSiteDegrees(georeferenced, rows), ['station'])),
    ...(crs?.isGeographic ? [] : [...projected, ...(crs ? [cf.createGridMapping(crs)] : [])]),
  ];
  return [
    { dimensions: { station: rows.length }, variables },
    cf.createLabelAxes('station_id', 'station', ids, { long_name: 'Site', cf_role: 'timeseries_id' }),
  ];
}

export async function exportSitesNetCdf({ query, analysis }: ExportJob): Promise<ExportedFile> {
  const { georeferenced, prepared, recipe, model } = analysis;
  const { timeline, sourceRows } = prepared.data;
  if (!timeline)
    throw new InputError('There is no time column, so the sites have no series. Export the rows.');
  const [{ rows }, steps] = [
    listFittedSites(georeferenced, prepared.data),
    countShownSteps(timeline, recipe, model),
  ];
  const targets = repeatOverSteps(pickPoints(prepared.data, rows), steps);
  const prediction = await query.session.predictOverMap(analysis, targets, query.listener);
  const { fields, notices } = await addRecalibratedIntervals(query, prediction);
  const layers = fields.map((field): Layer => {
    const values = field.values.map((value) => (Number.isFinite(value) ? value : NaN));
    if (field.isTimeless)
      return { field, dimensions: ['station'], parts: [encodeDoubles(values.subarray(0, rows.length))] };
    const bySite = values.map((_, i) => values[(i % steps) * rows.length + Math.floor(i / steps)]);
    return { field, dimensions: ['station', 'time'], parts: [encodeDoubles(bySite)] };
  });
  const axes = [
    ...(await createSiteAxes(
      georeferenced,
      rows.map((row) => sourceRows[row]),
    )),
    cf.createTimeAxes(timeline, steps),
  ];
  return createExportedFile(
    assembleNetCdf(analysis, axes, layers, { featureType: 'timeSeries', ...createComment(notices) }),
    notices,
  );
}
