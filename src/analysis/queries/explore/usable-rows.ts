import { InputError } from '../../../base/errors';
import { formatCount } from '../../../base/format';
import { createInfoNotice, type Notice } from '../../../base/notice';
import { isConstant } from '../../../models/shared/design';
import { findIndicesWhere, pick, pickPoints, type Points } from '../../../numeric/matrix';
import type { QueryContext } from '../query';
import type { GeoreferencedData } from '../../pipeline/georeference';
import { applyRegions } from '../../pipeline/prepare';

export interface UsableRows extends Points {
  georeferenced: GeoreferencedData;
  /** Indices into the table. */
  rows: number[];
  values: Float64Array;
  notices: Notice[];
}

const MIN_ROWS = 5;

/** The rows that have a location and a finite value, and that the regions include. */
export async function selectUsableRows(
  { session, project }: QueryContext,
  all: Float64Array,
): Promise<UsableRows> {
  const georeferenced = await session.georeference(project.recipe.data, project.dataFile);
  const notices: Notice[] = [];
  const located = findIndicesWhere(all.length, (row) => !Number.isNaN(georeferenced.world.x[row]));
  const allowed = applyRegions(located, georeferenced, project.recipe.regions, notices);
  const rows = allowed.filter((row) => Number.isFinite(all[row]));
  const hasTime = Boolean(project.recipe.roles.time?.length);
  if (hasTime)
    notices.push(createInfoNotice(`Of the ${formatCount(rows.length, 'row')} at the step on show.`));
  else if (rows.length < allowed.length)
    notices.push(
      createInfoNotice(`Left out ${formatCount(allowed.length - rows.length, 'row')} with no value.`),
    );
  const values = pick(all, rows);
  if (rows.length < MIN_ROWS)
    throw new InputError(
      `This needs at least ${MIN_ROWS} rows with a value and a location. Choose another ${hasTime ? 'step' : 'column'}.`,
    );
  if (isConstant(values)) throw new InputError('The values are all the same. Choose another column.');
  return { ...pickPoints(georeferenced.points, rows), georeferenced, rows, values, notices };
}
