// Rasters: conversion to table rows, and lookup of the cell at a point.
import { bisectCenter } from 'd3-array';
import type { Points } from '../numeric/matrix';
import { checkTableSize } from './limits';
import type { RasterAxes } from './raster-axes';
import type { RawColumn, RawTable } from './raw-table';

/** Values are in row-major order, one whole grid per step. NaN is nodata. */
export interface Band {
  name: string;
  values: Float64Array | Float32Array;
}

export interface Raster {
  names: { x: string; y: string };
  /** The axes or, for a rotated or curvilinear grid, the centre of every cell. */
  centres: RasterAxes | Points;
  /** For times or depths: columns with an entry for each step. */
  steps: RawColumn[];
  bands: Band[];
  crs?: string;
}

/** The output of a format reader. */
export type FileContents = RawTable | Raster;

export function hasAxes(centres: RasterAxes | Points): centres is RasterAxes {
  return 'cellSize' in centres;
}

export function countRasterCells({ centres }: Raster): number {
  return hasAxes(centres) ? centres.x.length * centres.y.length : centres.x.length;
}

/** Returns a table with a row for each cell at each step, including nodata cells. */
export function convertRasterToTable(file: string, raster: Raster): RawTable {
  const { names, centres, steps, bands, crs } = raster;
  const [rows, cells, width] = [bands[0].values.length, countRasterCells(raster), centres.x.length];
  checkTableSize(file, rows, 2 + steps.length + bands.length);
  const axes = hasAxes(centres) ? centres : undefined;
  const x = new Float64Array(rows).map((_, row) => centres.x[row % width]);
  const y = new Float64Array(rows).map(
    (_, row) => centres.y[axes ? Math.floor((row % cells) / width) : row % cells],
  );
  const columns = [
    { name: names.x, cells: x },
    { name: names.y, cells: y },
    ...steps.map((step) => ({
      ...step,
      cells: Array.from(x, (_, row) => step.cells[Math.floor(row / cells)]),
    })),
    ...bands.map(({ name, values }) => ({ name, cells: Float64Array.from(values) })),
  ];
  return { rows, columns, crs, axes, coordinates: names };
}

/** Returns a function that finds the nearest centre on a monotonic axis, or −1 beyond the outer cells' edges. */
function createAxisLookup(centres: Float64Array, size: number): (coordinate: number) => number {
  const sign = centres[0] > centres[centres.length - 1] ? -1 : 1;
  const ascending = centres.map((centre) => sign * centre);
  const getHalfWidth = (end: number, inner: number): number =>
    (ascending.length > 1 ? Math.abs(ascending[end] - ascending[inner]) : size) / 2;
  const last = ascending.length - 1;
  const [low, high] = [ascending[0] - getHalfWidth(0, 1), ascending[last] + getHalfWidth(last, last - 1)];
  return (coordinate) =>
    sign * coordinate >= low && sign * coordinate <= high ? bisectCenter(ascending, sign * coordinate) : -1;
}

/**
 * Returns the index of the cell that contains each point, or −1. The points must be in the raster's coordinate system.
 */
export function findRasterCells(axes: RasterAxes, { x, y }: Points): Int32Array {
  const [findColumn, findRow] = [
    createAxisLookup(axes.x, axes.cellSize[0]),
    createAxisLookup(axes.y, axes.cellSize[1]),
  ];
  return new Int32Array(x.length).map((_, i) => {
    const [column, row] = [findColumn(x[i]), findRow(y[i])];
    return column < 0 || row < 0 ? -1 : row * axes.x.length + column;
  });
}
