// Stores projects in the browser's IndexedDB. docs/projects.md describes the records, which every release must open.
import { openDB, type DBSchema, type IDBPDatabase } from 'idb';
import {
  listProjectFiles,
  getFileKeys,
  assembleProject,
  type FileKeys,
  type Outcome,
  type Project,
  type SavedWork,
} from '../../analysis/project/project';

export interface WorkRecord {
  id: string;
  /** Milliseconds since 1970. */
  savedAt: number;
  title: string;
  model: string;
  /** The recipe as JSON, in the format of a recipe file. */
  recipe: string;
  /** Keys of the "files" store. */
  files: FileKeys;
}

interface Schema extends DBSchema {
  works: { key: string; value: WorkRecord };
  files: { key: string; value: Blob };
  /** Keyed by the id of the work. */
  outcomes: { key: string; value: Outcome };
}

const [NAME, VERSION] = ['isopleth', 1];
const STORES = ['works', 'files', 'outcomes'] as const;

const listFileIds = ({ data, attached, predict }: FileKeys): string[] => [
  data,
  ...Object.values(attached),
  ...(predict ? [predict] : []),
];

/** A project without the contents of its files. */
export type Draft = Pick<WorkRecord, 'recipe' | 'files'>;

export function createDraft(project: Project): Draft {
  return { recipe: JSON.stringify(project.recipe), files: getFileKeys(project, (file) => file.id) };
}

export class WorkStore {
  private connection?: Promise<IDBPDatabase<Schema>>;

  /** Lists the records, the latest first. */
  async listWorks(): Promise<WorkRecord[]> {
    return (await (await this.connect()).getAll('works')).sort((a, b) => b.savedAt - a.savedAt);
  }

  /** Writes in one transaction. With `isSameOutcome`, the stored outcome is left as it is. */
  async putWork(id: string, { project, outcome }: SavedWork, isSameOutcome: boolean): Promise<void> {
    const { recipe } = project;
    const transaction = (await this.connect()).transaction(STORES, 'readwrite');
    const [files, outcomes] = [transaction.objectStore('files'), transaction.objectStore('outcomes')];
    const writeRecords = async (): Promise<void> => {
      const stored = await files.getAllKeys();
      for (const file of listProjectFiles(project))
        if (!stored.includes(file.id)) await files.put(file.blob, file.id);
      if (!isSameOutcome) await (outcome ? outcomes.put(outcome, id) : outcomes.delete(id));
      await transaction.objectStore('works').put({
        id,
        savedAt: Date.now(),
        title: recipe.data.file,
        model: recipe.model,
        ...createDraft(project),
      });
    };
    const written = writeRecords().catch((error: unknown) => {
      if (!transaction.error) transaction.abort();
      throw error;
    });
    // When the store is full, the requests in flight say only that they were aborted.
    await Promise.all([written, transaction.done]).catch((error: unknown) => {
      throw transaction.error ?? error;
    });
  }

  /** Reads the record `id`. A `draft` is newer than the record, and replaces it if the record has all its files. */
  async getWork(id: string, draft?: Draft): Promise<(SavedWork & { isDraft: boolean }) | undefined> {
    const transaction = (await this.connect()).transaction(STORES);
    const stored = await transaction.objectStore('works').get(id);
    if (!stored) return undefined;
    const isDraft =
      draft !== undefined &&
      draft.recipe !== stored.recipe &&
      listFileIds(draft.files).every((file) => listFileIds(stored.files).includes(file));
    const record = isDraft ? { ...stored, ...draft } : stored;
    const blobs = new Map<string, Blob | undefined>();
    for (const file of listFileIds(record.files))
      blobs.set(file, await transaction.objectStore('files').get(file));
    const outcome = isDraft ? undefined : await transaction.objectStore('outcomes').get(id);
    if ([...blobs.values()].includes(undefined))
      throw new Error(`The browser has lost the data of ${record.title}. Open the file again.`);
    const recipe = (await import('../../analysis/recipe/recipe-file')).parseRecipe(
      record.title,
      record.recipe,
    );
    return {
      project: assembleProject(recipe, record.files, (file) => ({ id: file, blob: blobs.get(file)! })),
      outcome,
      isDraft,
    };
  }

  /** Deletes the record `id`, and the files that no other record uses. */
  async deleteWork(id: string): Promise<void> {
    const transaction = (await this.connect()).transaction(STORES, 'readwrite');
    await transaction.objectStore('works').delete(id);
    await transaction.objectStore('outcomes').delete(id);
    const usedFileIds = (await transaction.objectStore('works').getAll()).flatMap(({ files }) =>
      listFileIds(files),
    );
    for (const file of await transaction.objectStore('files').getAllKeys())
      if (!usedFileIds.includes(file)) await transaction.objectStore('files').delete(file);
    await transaction.done;
  }

  private async connect(): Promise<IDBPDatabase<Schema>> {
    const resetConnection = (): void => void (this.connection = undefined);
    this.connection ??= openDB<Schema>(NAME, VERSION, {
      upgrade(database) {
        database.createObjectStore('works', { keyPath: 'id' });
        database.createObjectStore('files');
        database.createObjectStore('outcomes');
      },
      // A newer release in another tab must be able to upgrade the store.
      blocking: (_, __, event) => ((event.target as IDBDatabase).close(), resetConnection()),
      terminated: resetConnection,
    });
    this.connection.catch(resetConnection);
    return this.connection;
  }
}
