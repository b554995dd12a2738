import type { TaskListener } from '../pipeline/context';
import type { Loader } from '../pipeline/load';
import type { Session } from '../pipeline/session';
import type { RowOrders } from '../views/table-window';

/** The first argument of every request handler: the worker's caches, and the controls of this request. */
export interface RequestContext {
  session: Session;
  rowOrderCache: RowOrders;
  /** Loads the files that are previewed for a join, so that they do not evict the project's own. */
  joinLoader: Loader;
  listener: TaskListener;
}
