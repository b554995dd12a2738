// The entry point for reading any file, on the page and on the command line.
import { InputError, isError, getErrorMessage } from '../base/errors';
import { quote } from '../base/format';
import { createInfoNotice, createWarningNotice } from '../base/notice';
import { inferColumnTypes } from './cells/type-table';
import { readContents } from './formats/dispatch';
import { addWktShapes } from './formats/wkt-column';
import { checkFileSize } from './limits';
import { countRasterCells, convertRasterToTable, type Raster, type FileContents } from './raster';
import { createDamagedFileError, type ReadOptions, type ReadJob } from './read-options';
import type { Dataset } from './table';

/** A failure to load a reader's module must not be reported as a damaged file. */
const FAILED_IMPORT = /dynamically imported|Importing a module|Cannot find module/;

async function readFileContents(file: Blob, job: ReadJob): Promise<FileContents> {
  checkFileSize(job.name, file.size);
  try {
    return await readContents(new Uint8Array(await file.arrayBuffer()), job);
  } catch (error) {
    if (isError(error, InputError) || FAILED_IMPORT.test(getErrorMessage(error))) throw error;
    throw createDamagedFileError(
      job,
      `its reader stopped with ${quote(getErrorMessage(error).split('\n')[0])}`,
    );
  }
}

export async function readDataset(name: string, file: Blob, reading: ReadOptions = {}): Promise<Dataset> {
  const job: ReadJob = { name, reading, notices: [], guesses: [] };
  const contents = await readFileContents(file, job);
  const raw = await addWktShapes('bands' in contents ? convertRasterToTable(name, contents) : contents, job);
  const { shapes, featureIds, crs, axes, coordinates } = raw;
  const stepCount = 'bands' in contents ? raw.rows / countRasterCells(contents) : 1;
  const table = inferColumnTypes(raw, job);
  const axisNames = 'bands' in contents ? contents.steps.map((step) => step.name) : [];
  const isTimeAxis =
    axisNames.length === 1 &&
    table.columns.some(({ name: columnName, type }) => columnName === axisNames[0] && type === 'date');
  if (stepCount > 1)
    job.notices.push(
      isTimeAxis
        ? createInfoNotice(`Each cell has ${stepCount} times.`)
        : createWarningNotice(
            `Each cell has ${stepCount} times or levels. Those that are not a model's time column count as repeated measurements. To map one, filter the table.`,
          ),
    );
  return {
    table,
    shapes,
    featureIds,
    crs,
    axes,
    coordinates,
    notices: job.notices,
    guesses: job.guesses,
  };
}

/** Reads a raster without converting it to a table, so it may have more cells than the row limit. */
export async function readRaster(
  name: string,
  file: Blob,
  reading: ReadOptions = {},
): Promise<Raster & Pick<Dataset, 'notices'>> {
  const job: ReadJob = { name, reading, notices: [], guesses: [] };
  const contents = await readFileContents(file, job);
  if ('bands' in contents) return { ...contents, notices: job.notices };
  throw new InputError(
    `${quote(name)} is not a raster on a grid. Choose a GeoTIFF or NetCDF file, or join it as a table.`,
  );
}
