// A scene at one step of time: each site is drawn once, with the values of its row at that step.
import type { Geometry } from '../analysis/views/data-view';
import type { Outcome } from '../analysis/project/project';
import type { TimeIndex, Frame } from '../analysis/time/time-view';
import { createNaNArray, pickPoints } from '../numeric/matrix';
import type { Scene, ShownLayer, TimeSlice } from './scene';

const geometries = new WeakMap<Geometry, Geometry>();
const selections = new WeakMap<Uint8Array, Uint8Array>();

function getSiteGeometry(geometry: Geometry, { siteOf, firstRows }: TimeIndex): Geometry {
  if (!geometries.has(geometry)) {
    const { positions, areas, raster, labels } = geometry;
    geometries.set(geometry, {
      ...geometry,
      positions: pickPoints(positions, firstRows),
      areas: areas && Array.from(firstRows, (row) => areas[row]),
      raster: raster && { ...raster, rows: raster.rows.map((row) => (row < 0 ? -1 : siteOf[row])) },
      labels: labels && (Array.from(firstRows, (row) => labels[row]) as Geometry['labels']),
    });
  }
  return geometries.get(geometry)!;
}

function getSelectedSites(selection: Uint8Array, { siteOf, firstRows }: TimeIndex): Uint8Array {
  if (!selections.has(selection)) {
    const sites = new Uint8Array(firstRows.length);
    selection.forEach((isSelected, row) => isSelected && siteOf[row] >= 0 && (sites[siteOf[row]] = 1));
    selections.set(selection, sites);
  }
  return selections.get(selection)!;
}

/** For each site, its first fitted row at `step` (at any step if that is undefined), or −1 if it has none. */
export function findRowsAtStep({ siteOf, firstRows, rowSteps }: TimeIndex, step?: number): Int32Array {
  const rows = new Int32Array(firstRows.length).fill(-1);
  for (let row = rowSteps.length - 1; row >= 0; row--)
    if (step === undefined ? rowSteps[row] >= 0 : rowSteps[row] === step) rows[siteOf[row]] = row;
  return rows;
}

function gatherValues(values: Float64Array, rows: Int32Array): Float64Array {
  const siteValues = createNaNArray(rows.length);
  for (let site = 0; site < rows.length; site++) if (rows[site] >= 0) siteValues[site] = values[rows[site]];
  return siteValues;
}

function createTimeSlice(timeIndex: TimeIndex, step: number): TimeSlice {
  const rows = findRowsAtStep(timeIndex, step);
  return {
    timeIndex,
    step,
    rows,
    toSiteField: (field) => ({
      ...field,
      values: gatherValues(field.values, field.isTimeless ? findRowsAtStep(timeIndex) : rows),
    }),
  };
}

function sliceLayer(layer: ShownLayer, { toSiteField, step }: TimeSlice): ShownLayer {
  const observed = toSiteField(layer.observed);
  const stepLayer = { ...layer, observed, step: layer.field.isTimeless ? undefined : step };
  if (layer.siteFields) return stepLayer;
  if (layer.surface) return { ...stepLayer, rowValues: layer.rowValues && observed.values };
  const field = toSiteField(layer.field);
  const toSiteValues = (values: Float64Array): Float64Array => toSiteField({ ...layer.field, values }).values;
  const { significance, uncertainty, masks } = layer;
  return {
    ...stepLayer,
    field,
    rowValues: field.values,
    significance: significance && toSiteValues(significance),
    uncertainty: uncertainty && { sd: toSiteValues(uncertainty.sd), mean: toSiteValues(uncertainty.mean) },
    masks: masks?.map((mask) => ({ ...mask, scores: toSiteValues(mask.scores) })),
    footprint: undefined,
  };
}

export function applyFrame(outcome: Outcome, frame: Frame | null): Outcome {
  return frame
    ? { ...outcome, surface: frame.surface, time: { ...outcome.time!, atSites: frame.atSites } }
    : outcome;
}

export function sliceScene(scene: Scene, timeIndex: TimeIndex, step: number): Scene {
  const { geometry, layer, selection } = scene;
  const timeSlice = createTimeSlice(timeIndex, step);
  return {
    ...scene,
    timeSlice,
    geometry: getSiteGeometry(geometry, timeIndex),
    layer: layer && sliceLayer(layer, timeSlice),
    selection: selection && getSelectedSites(selection, timeIndex),
  };
}
