// Checks that the rows identify the unpenalised directions: levels, tilts (linear trends) and kinks.
import { InputError } from '../../base/errors';
import { formatCount, formatList, quote } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import { findIndicesWhere } from '../../numeric/matrix';
import { FACTORED, factorPacked } from '../../numeric/packed';
import { filterUnknowns, type Problem, type Unknowns } from './problem';
import { buildWorkingProblem } from './working';

/** A column is unidentified if the earlier columns explain all but this fraction of it. */
const DEPENDENCE_TOLERANCE = 1e-9;

export function countEmptyTriangles({ starts }: Problem): number {
  return starts.filter((start, triangle) => starts[triangle + 1] === start).length;
}

function createKinkError(problem: Problem): InputError {
  const emptyCount = countEmptyTriangles(problem);
  const cause =
    emptyCount > 0 ? `the mesh has ${formatCount(emptyCount, 'triangle')} with none` : 'some have too few';
  return new InputError(
    `With smoothness 0 nothing penalises a kink, so every triangle needs rows enough of its own, but ${cause}. ` +
      'Use fewer triangles, or smoothness 1 with a degree of 2 or more.',
  );
}

/** Returns the unknowns without the unidentified tilts. Throws if a level or a kink is unidentified. */
export function selectIdentifiedUnknowns(
  problem: Problem,
  names: string[],
): { unknowns: Unknowns; notices: Notice[] } {
  const { space, response } = problem;
  const free = filterUnknowns(problem.unknowns, (_, index) => index < space.firstCurved);
  const { terms, functions } = free;
  if (space.firstCurved > space.firstKink && terms.length >= response.length) throw createKinkError(problem);
  const ones = response.map(() => 1);
  const { gram } = buildWorkingProblem({ ...problem, unknowns: free }, { roots: ones, targets: ones });
  const order = findIndicesWhere(terms.length, () => true).sort(
    (a, b) => functions[a] - functions[b] || a - b,
  );
  const dropped: number[] = [];
  for (;;) {
    const packed = order.flatMap((i, row) =>
      order.slice(0, row + 1).map((j) => gram.data[i * gram.columns + j]),
    );
    const failure = factorPacked(
      Float64Array.from(packed),
      order.length,
      DEPENDENCE_TOLERANCE,
      response.length,
    );
    if (failure === FACTORED) break;
    const [unknown] = order.splice(failure, 1);
    if (functions[unknown] >= space.firstKink) throw createKinkError(problem);
    if (functions[unknown] < space.firstTilt)
      throw new InputError(
        `${quote(names[terms[unknown]])} is constant, or collinear with the other terms, within a separate part of the ` +
          'domain, so its effect there is unknown. Set its penalty to global, or join the parts.',
      );
    dropped.push(unknown);
  }
  const droppedTerms = [...new Set(dropped.map((i) => quote(names[terms[i]])))];
  const message =
    `The rows do not show which way the surface of ${formatList(droppedTerms)} tilts: they lie on a line, or very few differ in a ` +
    'predictor. That tilt is left out, so away from those rows the map is a guess and its errors are too small. ' +
    'Set the penalty to global, or add rows.';
  return {
    unknowns: filterUnknowns(
      problem.unknowns,
      (term, index) => !dropped.some((i) => terms[i] === term && functions[i] === index),
    ),
    notices: dropped.length > 0 ? [createWarningNotice(message)] : [],
  };
}
