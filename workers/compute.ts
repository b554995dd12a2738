// The API of a pool worker, in a browser or under Node.
import type { AnyTask } from '../src/models/contract';
import { findModel } from '../src/models/registry';
import { cpuBackend } from '../src/numeric/backend';

export interface TaskRequest {
  model: string;
  task: string;
  item: unknown;
  sharedId: number;
  /** Sent only when the worker does not hold it yet. */
  shared?: object;
  /** The ids of the shared values to retain, including `sharedId`. */
  retainedIds: number[];
}

async function loadTask(task: string, model: string): Promise<AnyTask | undefined> {
  if (task === 'fold') return (await import('../src/analysis/validation/fold-task')).foldTask;
  return (await findModel(model).load()).tasks.find(({ name }) => name === task);
}

export class ComputeApi {
  /** The shared values that this worker holds, by id. */
  private readonly sharedValues = new Map<number, object>();
  /** Importing a module again walks all its imports, which can take longer than an item's work. */
  private readonly tasks = new Map<string, AnyTask>();

  async preload(model: string): Promise<void> {
    await findModel(model).load();
  }

  async run({ model, task, item, sharedId, shared, retainedIds }: TaskRequest): Promise<unknown> {
    if (shared) this.sharedValues.set(sharedId, shared);
    for (const id of this.sharedValues.keys()) if (!retainedIds.includes(id)) this.sharedValues.delete(id);
    const value = this.sharedValues.get(sharedId);
    const key = `${model} ${task}`;
    const loadedTask = this.tasks.get(key) ?? (await loadTask(task, model));
    if (!loadedTask) throw new Error(`The model ${model} does not list its task "${task}".`);
    this.tasks.set(key, loadedTask);
    return loadedTask.run(value as never, item as never, cpuBackend);
  }
}
