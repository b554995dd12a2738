// What the page needs to play a fit over time: the rows' steps, one colour scale for all steps, and a frame for each.
import { getCellValue, findColumn } from '../../data/table';
import { computeCellCentres, createGridWithCellCount } from '../../geo/grid';
import type { Targets } from '../../models/contract';
import type { Field } from '../../models/result';
import { findIndicesWhere, pickPoints, type Points } from '../../numeric/matrix';
import { clamp, quantile, sortFinite } from '../../numeric/statistics';
import { addRecalibratedIntervals } from '../queries/prediction';
import { withFit, type QueryContext } from '../queries/query';
import { memoise } from '../pipeline/memo';
import type { GeoreferencedData } from '../pipeline/georeference';
import type { Recipe } from '../recipe/recipe';
import { scatterFields, type Analysis } from '../pipeline/fit';
import { describeSurface } from '../views/views';
import { repeatOverSteps, countShownSteps } from './shown-step';
import { listFittedSites, getSites } from './sites';
import type { TimeIndex, Frame, TimeView } from './time-view';
import { cutIntoSteps, type Steps } from './steps';

const SPAN_SAMPLE = { values: 30_000, minLocations: 30, maxLocations: 300, quantiles: 1000 };

function createTimeIndex(
  georeferenced: GeoreferencedData,
  rows: number[],
  { timeline, steps }: Steps,
  stepCount: number,
): TimeIndex {
  const rowSteps = new Int32Array(georeferenced.dataset.table.rows).fill(-1);
  rows.forEach((row, i) => (rowSteps[row] = steps[i]));
  return { ...getSites(georeferenced), timeline, steps: stepCount, rowSteps };
}

/** The time index of the unfitted rows, to play while there is no fit. */
export function indexRowTimes(georeferenced: GeoreferencedData, { roles, time }: Recipe): TimeIndex {
  const column = findColumn(georeferenced.dataset.table, roles.time[0]);
  const { points } = georeferenced;
  const rows = findIndicesWhere(
    points.x.length,
    (row) => !Number.isNaN(points.x[row]) && getCellValue(column, row) !== null,
  );
  const rowSteps = cutIntoSteps(column, rows, pickPoints(points, rows), { length: time.step }, []);
  return createTimeIndex(georeferenced, rows, rowSteps, rowSteps.timeline.count);
}

/** At most `count` locations that represent what the map shows. */
async function sampleLocations(
  { session }: QueryContext,
  analysis: Analysis,
  count: number,
): Promise<Points> {
  const { model, georeferenced, prepared } = analysis;
  if (model.capabilities.sitesOnly) {
    const { rows } = listFittedSites(georeferenced, prepared.data);
    return pickPoints(
      prepared.data,
      rows.filter((_, i) => i % Math.ceil(rows.length / count) === 0),
    );
  }
  const { bounds, outlines } = await session.getDomain(analysis);
  const { grid, cells } = createGridWithCellCount(bounds, outlines, count);
  return computeCellCentres(grid, cells);
}

async function computeQuantilesOverTime(
  query: QueryContext,
  analysis: Analysis,
  steps: number,
): Promise<TimeView['spans']> {
  const { values, minLocations, maxLocations, quantiles } = SPAN_SAMPLE;
  const locations = await sampleLocations(query, analysis, clamp(values / steps, minLocations, maxLocations));
  const prediction = await query.session.predictOverMap(
    analysis,
    repeatOverSteps(locations, steps),
    query.listener,
  );
  const { fields } = await addRecalibratedIntervals(query, prediction);
  return Object.fromEntries(
    fields
      .filter(({ isTimeless, kind }) => !isTimeless && kind !== 'category')
      .map((field) => {
        const sorted = sortFinite(field.values);
        return [field.name, new Float64Array(quantiles + 1).map((_, i) => quantile(sorted, i / quantiles))];
      }),
  );
}

async function predictAtSites(query: QueryContext, analysis: Analysis): Promise<Field[] | undefined> {
  const { model, georeferenced, prepared } = analysis;
  if (!model.capabilities.sitesOnly) return undefined;
  const { sites, rows } = listFittedSites(georeferenced, prepared.data);
  const locations: Targets = pickPoints(prepared.data, rows);
  const prediction = await query.session.predictOverMap(analysis, locations, query.listener);
  return scatterFields(
    (await addRecalibratedIntervals(query, prediction)).fields,
    sites,
    getSites(georeferenced).firstRows.length,
  );
}

export async function describeTime(query: QueryContext, analysis: Analysis): Promise<TimeView> {
  const { recipe, model, georeferenced, prepared, state } = analysis;
  const { timeline, steps, sourceRows } = prepared.data;
  const stepCount = countShownSteps(timeline!, recipe, model);
  const key = ['spans', stepCount, recipe.recalibrate && recipe.validation];
  return {
    ...createTimeIndex(georeferenced, sourceRows, { timeline: timeline!, steps: steps! }, stepCount),
    spans: await memoise(state as object, key, () => computeQuantilesOverTime(query, analysis, stepCount)),
    atSites: await predictAtSites(query, analysis),
  };
}

/** The map at the recipe's step, with `cells` across. It reads the fit, and never fits again. */
export function computeFrame(query: QueryContext, cells: number): Promise<Frame> {
  return withFit(query, async (analysis) => {
    const surface = await addRecalibratedIntervals(
      query,
      await query.session.getSurface(analysis, cells, query.listener),
    );
    return {
      surface: describeSurface(analysis.georeferenced, surface, cells === analysis.recipe.cells),
      atSites: await predictAtSites(query, analysis),
    };
  });
}
