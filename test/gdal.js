// GDAL's own programs, which read the exports back as a GIS would.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { writeExport } from '../src/analysis/exports/writers';
import { withFit } from '../src/analysis/queries/query';
import { parseColumns } from './numbers.js';

export const hasGdal = spawnSync('gdalinfo', ['--version']).status === 0;

/** What the program prints. A warning fails the test, as an error does. */
export function runGdal(program, args, input) {
  const { status, stdout, stderr } = spawnSync(program, args, { input, encoding: 'utf8', maxBuffer: 1e8 });
  if (status !== 0 || stderr) throw new Error(`${program} ${args.join(' ')}: ${stderr}`);
  return stdout;
}

export const parseNumberList = (text) => text.trim().split(/\s+/).map(Number);

/** A temporary directory that is removed after the file's tests. */
export function createTemporaryDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'isopleth-'));
  afterAll(() => rmSync(directory, { recursive: true }));
  return directory;
}

/** Writes one export of the query's fit into a new directory within `directory`. */
export async function writeExportFile(directory, query, name, contours) {
  const { blob, notices } = await withFit(query, (analysis) =>
    writeExport(name, { query, analysis, contours }),
  );
  const path = join(mkdtempSync(join(directory, 'export-')), name);
  writeFileSync(path, new Uint8Array(await blob.arrayBuffer()));
  return { path, notices, columns: name.endsWith('.csv') ? parseColumns(await blob.text()) : undefined };
}

/** The features as GDAL reads them, with their ids. */
export function readFeatures(path, ...flags) {
  const digits = ['-lco', 'SIGNIFICANT_FIGURES=17'];
  return JSON.parse(runGdal('ogr2ogr', ['-f', 'GeoJSON', ...digits, ...flags, '/vsistdout/', path]));
}
