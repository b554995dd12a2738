// The coordinates of a table's rows and their coordinate system.
import type { Notice } from '../../base/notice';
import type { Bounds } from '../../geo/bounds';
import type { Crs } from '../../geo/crs';
import type { Points } from '../../numeric/matrix';

export interface Location {
  /** Null when the locations come from the file's geometry. */
  columns: { x: string; y: string } | null;
  /** In the file's own coordinates; NaN for a row that has none. */
  points: Points;
  /** Rows whose impossible coordinates were replaced by NaN in `points`, and the warning that names them. */
  invalid?: { rows: number[]; notice: Notice };
  bounds: Bounds;
  /** Null when the user has to be asked. */
  crs: Crs | null;
  /** Why these columns and this system, in words. */
  evidence: string;
  /** The system is only a guess from the values. */
  isGuessed: boolean;
  /** The geometry's two coordinates are exchanged. Columns are exchanged in `columns`. */
  isSwapped: boolean;
  notices: Notice[];
}
