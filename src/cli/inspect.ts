// `isopleth inspect`: how a file was read.
import { getBoundsInDegrees, summariseColumns } from '../analysis/views/inspect';
import { Loader } from '../analysis/pipeline/load';
import { locate, requireLocation } from '../analysis/pipeline/locate';
import { georeference } from '../analysis/pipeline/georeference';
import type { Source } from '../analysis/recipe/recipe';
import { formatForCommandLine, InputError, isError } from '../base/errors';
import { formatNotice } from '../base/notice';
import { getRowNumber } from '../data/row-numbers';
import type { Dataset } from '../data/table';
import { findIndicesWhere } from '../numeric/matrix';
import { parseArguments } from './arguments';
import { openSource } from '../node/files';
import { checkRuledColumns, SOURCE_FLAGS, parseSource } from './source-flags';

const MAX_LISTED_ROWS = 1000;

async function describeLocation(
  dataset: Dataset,
  source: Source,
): Promise<{ fields: object; notices: string[] }> {
  try {
    const georeferenced = await georeference(dataset, await requireLocation(dataset, source));
    const { columns, crs } = georeferenced.location;
    const unplaced = findIndicesWhere(dataset.table.rows, (row) => Number.isNaN(georeferenced.world.x[row]));
    return {
      fields: {
        ...columns,
        crs: crs.id,
        bounds: getBoundsInDegrees(georeferenced),
        unplaced: unplaced.slice(0, MAX_LISTED_ROWS).map((row) => getRowNumber(dataset.table, row)),
      },
      notices: georeferenced.notices.map(formatNotice),
    };
  } catch (error) {
    // A table that cannot be georeferenced is still described, unless --crs itself is invalid.
    if (!isError(error, InputError) || source.crs !== undefined) throw error;
    const location =
      source.x === undefined
        ? await locate(dataset, source).catch(() => null)
        : await locate(dataset, source);
    return {
      fields: { ...location?.columns, crs: null, bounds: null },
      notices: [formatForCommandLine(error)],
    };
  }
}

export async function inspectFile(argv: string[]): Promise<object> {
  const loader = new Loader();
  const source = await parseSource(parseArguments(argv, SOURCE_FLAGS, 'FILE'), (...args) =>
    loader.load(...args),
  );
  const dataset = await loader.load(source, await openSource(source));
  checkRuledColumns(source, dataset);
  const { fields, notices } = await describeLocation(dataset, source);
  const { table, axes, guesses } = dataset;
  return {
    rows: table.rows,
    ...fields,
    ...(axes && { raster: { columns: axes.x.length, rows: axes.y.length, cell_size: axes.cellSize } }),
    columns: summariseColumns(table),
    guesses,
    notices: [...dataset.notices.map(formatNotice), ...notices],
  };
}
