// The user's data as a library of analogues.
import { InputError } from '../../base/errors';
import { formatCount } from '../../base/format';
import { fromRows, pickColumns, getRowViews, type Matrix } from '../../numeric/matrix';
import type { ModelData, Targets } from '../contract';
import type { Span } from '../shared/chunks';
import {
  COORDINATES,
  standardiseInputs,
  standardiseSample,
  createInputSpace,
  type InputSpace,
} from '../shared/inputs/space';
import { sortRows, type SortedRows } from '../shared/sorted-rows';
import type { StageCache } from '../stage-cache';
import { CodeCache, type Queries } from './estimate';
import type { SparrowSettings } from './parameters';
import { computeCovariance, createLibrary, type Library } from './query';

export interface Problem {
  sorted: SortedRows;
  space: InputSpace;
  /** The first of the space's inputs that is matched on. */
  firstInput: number;
  library: Library;
  /** For each row, the rows at its site. */
  sites: Span[];
  store: CodeCache;
}

/** A quadratic in this many has 153 terms, to be solved for at every location. */
const MAX_QUADRATIC_INPUTS = 16;

function sliceInputs(inputs: Matrix, first: number): Matrix {
  return fromRows(getRowViews(inputs).slice(first));
}

/** The rows are sorted by location, so those of one site are contiguous. */
function listSiteSpans({ x, y }: ModelData): Span[] {
  const sites: Span[] = [];
  for (let row = 0; row < x.length; row++) {
    const site = x[row] === x[row - 1] && y[row] === y[row - 1] ? sites[row - 1] : { start: row, end: row };
    site.end++;
    sites.push(site);
  }
  return sites;
}

function checkInputs(inputCount: number, { degree, use_place: usesCoordinates }: SparrowSettings): void {
  if (!usesCoordinates && inputCount === 0)
    throw new InputError(
      'With use_place off and no predictors, there are no inputs. Choose some predictors, or turn use_place on.',
    );
  if (degree === 'quadratic' && inputCount > MAX_QUADRATIC_INPUTS)
    throw new InputError(
      `A quadratic takes up to ${formatCount(MAX_QUADRATIC_INPUTS, 'input')}, and there are ${inputCount}. Set degree to linear, or remove some predictors.`,
    );
}

/** Sparse codes depend on neither the response nor the distance, so they are cached while the inputs are the same. */
export async function buildProblem(
  data: ModelData,
  settings: SparrowSettings,
  stages: StageCache,
): Promise<Problem> {
  const firstInput = settings.use_place ? 0 : COORDINATES;
  checkInputs(COORDINATES + data.predictors.length - firstInput, settings);
  const sorted = await stages.run('sorted rows', {}, () => sortRows(data));
  const space = createInputSpace(sorted.data, settings.transform === 'log');
  const { inputs: all, response } = standardiseSample(space, sorted.data);
  const inputs = sliceInputs(all, firstInput);
  return {
    sorted,
    space,
    firstInput,
    library: createLibrary(
      { inputs, response },
      settings.distance === 'mahalanobis' ? computeCovariance(inputs) : undefined,
    ),
    sites: listSiteSpans(sorted.data),
    store: await stages.run('codes', { settings: firstInput }, () => new CodeCache()),
  };
}

/** inputs × targets */
export function getMatchedInputs({ space, firstInput }: Problem, targets: Targets): Matrix {
  return sliceInputs(standardiseInputs(space, targets), firstInput);
}

/** Rows as queries, each without the rows at its own site. */
export function createHeldOutQueries({ library, sites }: Problem, rows: Int32Array, label: string): Queries {
  return {
    inputs: pickColumns(library.inputs, rows),
    excluded: Array.from(rows, (row) => sites[row]),
    label,
  };
}
