// The analysis worker's API. Each request carries its files and its recipe, and the session is only a cache, so a
// new worker can take over from a terminated one at any point.
import type { Progress, TaskListener } from '../pipeline/context';
import { Loader } from '../pipeline/load';
import { Session, type Resources } from '../pipeline/session';
import type { Project } from '../project/project';
import type { QueryContext } from '../queries/query';
import { RowOrders } from '../views/table-window';
import * as fitHandlers from './fit-handlers';
import type { QUERIES } from './query-registry';
import type { RequestContext } from './request-context';
import * as tableHandlers from './table-handlers';
import { TaskControl } from './task-control';

const HANDLERS = { ...tableHandlers, ...fitHandlers };

type Handlers = typeof HANDLERS & typeof QUERIES;
type ProgressListener = (requestId: number, progress: Progress) => void;

export type RequestName = keyof Handlers;
/** The arguments of a handler after its context. A query takes the project first. */
export type RequestArguments<Name extends RequestName> = Handlers[Name] extends (
  context: never,
  ...args: infer Arguments
) => unknown
  ? Name extends keyof typeof QUERIES
    ? [Project, ...Arguments]
    : Arguments
  : never;
export type RequestResult<Name extends RequestName> = Awaited<ReturnType<Handlers[Name]>>;

export class Service {
  private readonly caches: Omit<RequestContext, 'listener'>;
  private readonly activeRequests = new Map<number, TaskControl>();
  private onProgress?: ProgressListener;

  constructor(resources: Resources) {
    this.caches = {
      session: new Session(resources),
      rowOrderCache: new RowOrders(),
      joinLoader: new Loader(),
    };
  }

  /** Runs the handler or query `name`. `requestId` identifies it in progress reports, `cancel`, `stop` and `pause`. */
  async request(requestId: number, name: RequestName, args: unknown[]): Promise<unknown> {
    const control = new TaskControl((progress) => this.onProgress?.(requestId, progress));
    this.activeRequests.set(requestId, control);
    try {
      return await this.dispatch(name, args, control.listener);
    } finally {
      this.activeRequests.delete(requestId);
    }
  }

  setProgressListener(listener: ProgressListener): void {
    this.onProgress = listener;
  }

  cancel(requestId: number): void {
    this.activeRequests.get(requestId)?.cancel();
  }

  /** Ends a search early. The request then resolves with the best fit so far. */
  stop(requestId: number): void {
    this.activeRequests.get(requestId)?.stop();
  }

  pause(requestId: number, isPaused: boolean): void {
    this.activeRequests.get(requestId)?.pause(isPaused);
  }

  private async dispatch(name: RequestName, args: unknown[], listener: TaskListener): Promise<unknown> {
    type Handler<Context> = (context: Context, ...args: unknown[]) => unknown;
    if (name in HANDLERS) {
      const handler = HANDLERS[name as keyof typeof HANDLERS] as Handler<RequestContext>;
      return handler({ ...this.caches, listener }, ...args);
    }
    const { QUERIES: queries } = await import('./query-registry');
    const query = queries[name as keyof typeof queries] as Handler<QueryContext>;
    const [project, ...queryArgs] = args as [Project, ...unknown[]];
    return query(
      { session: this.caches.session, project, listener: { ...listener, onInterim: undefined } },
      ...queryArgs,
    );
  }
}
