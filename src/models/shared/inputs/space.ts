// The input space of the machine-learning models. Coordinates and predictors are treated alike as inputs. Inputs and
// response are centred and scaled to "standard units", so that a paper's defaults hold in any unit.
import { fromRows, pick, pickColumns, type Matrix, type Points } from '../../../numeric/matrix';
import type { ModelData, Targets } from '../../contract';
import { createQuantity, describeScaledVariable, type Quantity } from '../../quantity';
import { buildDesign, computeScale, type Scale } from '../design';
import { computeLogResponse } from '../gp/problem';
import { fitGlobalRegression } from '../least-squares';

export interface InputSpace {
  /** "east", "north", then the predictors. */
  names: string[];
  /** One scale for each input. The two coordinates share a standard deviation, which preserves isotropy. */
  scales: Scale[];
  /** The scale of the response after any transform. */
  response: Scale;
  isLog: boolean;
}

export interface Sample {
  /** inputs × rows */
  inputs: Matrix;
  response: Float64Array;
}

export const COORDINATES = 2;

/**
 * These optimisers amplify rounding error. Rounding to this fraction of a standard deviation makes the data identical
 * after a change of origin or unit.
 */
const ROUNDING_STEP = 2 ** -24;

function toStandardUnits(values: Float64Array, { centre, sd }: Scale): Float64Array {
  return values.map((value) => ROUNDING_STEP * Math.round((value - centre) / sd / ROUNDING_STEP));
}

function transformResponse(data: ModelData, isLog: boolean): Float64Array {
  return isLog ? computeLogResponse(data) : data.response.values;
}

/** Throws, naming the columns, if a predictor is constant, or some are collinear or restate the response. */
export function createInputSpace(data: ModelData, isLog: boolean): InputSpace {
  const design = buildDesign(data.x.length, data.predictors);
  const values = transformResponse(data, isLog);
  fitGlobalRegression(design, { name: data.response.name, values });
  const axes = [computeScale(data.x), computeScale(data.y)];
  const pooledSd = Math.hypot(axes[0].sd, axes[1].sd) / Math.SQRT2;
  return {
    names: ['east', 'north', ...design.names.slice(1)],
    scales: [...axes.map(({ centre }) => ({ centre, sd: pooledSd })), ...design.scales],
    response: computeScale(values),
    isLog,
  };
}

/** Returns the standardised inputs (inputs × targets). If the targets have no predictors, each is held at its mean. */
export function standardiseInputs({ scales }: InputSpace, { x, y, predictors }: Targets): Matrix {
  const columns = [x, y, ...(predictors ?? []).map(({ values }) => values)];
  return fromRows(
    scales.map((scale, k) => (columns[k] ? toStandardUnits(columns[k], scale) : new Float64Array(x.length))),
  );
}

export function standardiseSample(space: InputSpace, data: ModelData): Sample {
  return {
    inputs: standardiseInputs(space, data),
    response: toStandardUnits(transformResponse(data, space.isLog), space.response),
  };
}

export function selectSampleRows({ inputs, response }: Sample, rows: ArrayLike<number>): Sample {
  return { inputs: pickColumns(inputs, rows), response: pick(response, rows) };
}

/** The quantity that the model fits: the response, or its logarithm. */
export function getOutcomeQuantity({ space, data }: { space: InputSpace; data: ModelData }): Quantity {
  return createQuantity(data.response.name, space.isLog);
}

export function describeOutcome(problem: { space: InputSpace; data: ModelData }): string {
  return describeScaledVariable(getOutcomeQuantity(problem));
}

/** Converts coordinates from standard units to map units. */
export function toMapCoordinates(
  { scales: [east, north] }: InputSpace,
  x: Float64Array,
  y: Float64Array,
): Points {
  return { x: toOriginalUnits(x, east), y: toOriginalUnits(y, north) };
}

export function toOriginalUnits(values: Float64Array, { centre, sd }: Scale): Float64Array {
  return values.map((value) => centre + sd * value);
}
