// Saves the open project in the browser. A page writes only to records that it created, so two tabs on the same work
// keep separate records. The record that a page resumed is deleted once no tab holds a lock on it.
import type { Outcome, Project, SavedWork } from '../../analysis/project/project';
import { getErrorMessage } from '../../base/errors';
import type { FitController } from './fit-controller';
import { commitFocusedField } from './focused-field';
import { getState, setAutosaveStatus, showAlert, useStore } from './store';
import type { SystemClock, TimerId } from './system-clock';
import { saveDraft, setTabWorkId } from './tab-storage';
import { createDraft, type WorkStore } from './work-store';

/** The record for one data file, and its last saved contents. */
interface Slot {
  id: string;
  /** False for a record that this page resumed but did not create. */
  isWritable: boolean;
  project?: Project;
  /** A weak reference, because slots live as long as the page and must not retain every file's surfaces. */
  outcome?: WeakRef<Outcome>;
  releaseLock(): Promise<unknown>;
}

const GESTURE_DEBOUNCE_MILLISECONDS = 400;

/** Takes a shared lock on the record `id`, until it is released or the tab closes. */
function acquireSlot(id: string, isWritable: boolean): Slot {
  const released = Promise.withResolvers<void>();
  const lock = navigator.locks
    ?.request(`work ${id}`, { mode: 'shared' }, () => released.promise)
    .catch(() => {});
  return { id, isWritable, releaseLock: async () => (released.resolve(), lock) };
}

function hasOutcome(slot: Slot, outcome?: Outcome): boolean {
  return outcome ? slot.outcome?.deref() === outcome : !slot.outcome;
}

function fillSlot(slot: Slot, { project, outcome }: SavedWork): Slot {
  return Object.assign(slot, { project, outcome: outcome && new WeakRef(outcome) });
}

function describeStorageError(error: unknown): string {
  const name = (error as Error | null)?.name;
  if (name === 'QuotaExceededError')
    return 'the browser’s storage is full. Remove older work on the opening screen';
  if (name === 'VersionError') return 'a newer Isopleth has used this browser. Reload the page';
  return `the browser does not allow it (${getErrorMessage(error).replace(/\.$/, '')})`;
}

export class AutosaveController {
  /** Keyed by the id of the data file. */
  private readonly slots = new Map<string, Slot>();
  private timer?: TimerId;
  private queue = Promise.resolve();
  private hasRequestedPersistence = false;

  constructor(
    private readonly workStore: WorkStore,
    private readonly fit: FitController,
    private readonly clock: SystemClock,
  ) {}

  start(): void {
    useStore.subscribe((state, previousState) => {
      const [project, previous] = [state.history.present, previousState.history.present];
      if (this.timer && previous && previous.dataFile.id !== project?.dataFile.id) this.enqueueSave(previous);
      if (!project) return void (previous && setTabWorkId(null));
      if (project === previous && (state.status === previousState.status || state.status.kind !== 'done'))
        return;
      this.clock.clearTimeout(this.timer);
      const delay = state.history.gesture ? GESTURE_DEBOUNCE_MILLISECONDS : 0;
      this.timer = this.clock.setTimeout(() => this.enqueueSave(project), delay);
      if (state.autosave.kind === 'saved') setAutosaveStatus({ kind: 'saving' });
    });
    addEventListener('beforeunload', (event) => {
      commitFocusedField();
      const { autosave, history, savedToFile } = getState();
      if (!history.present || history.present === savedToFile || this.isSaved(history.present)) return;
      if (autosave.kind === 'saving') this.enqueueSave(history.present);
      event.preventDefault();
    });
    addEventListener('pagehide', () => {
      const { present } = getState().history;
      if (present && !this.isSaved(present)) saveDraft(createDraft(present));
    });
  }

  /** Saves the open project now. Resolves to false if the browser did not store it. */
  async flush(): Promise<boolean> {
    const { present } = getState().history;
    if (present) this.enqueueSave(present);
    await this.queue;
    return !present || this.isSaved(present);
  }

  /** Locks the record `id`, from which `work` has just been read. */
  adoptRecord(id: string, work: SavedWork & { isDraft: boolean }): void {
    const existing = this.slots.get(work.project.dataFile.id);
    const slot = existing?.id === id ? existing : acquireSlot(id, false);
    this.slots.set(work.project.dataFile.id, work.isDraft ? slot : fillSlot(slot, work));
  }

  /**
   * Deletes the record `id`, and resolves to false if another tab has it open. Without the Web Locks API that is
   * unknown, so the record is deleted only if `isUserRequest`.
   */
  async discardRecord(id: string, isUserRequest: boolean): Promise<boolean> {
    for (const [fileId, slot] of this.slots)
      if (slot.id === id && this.slots.delete(fileId)) await slot.releaseLock();
    const deleteRecord = (): Promise<boolean> => this.workStore.deleteWork(id).then(() => true);
    if (!navigator.locks) return isUserRequest && deleteRecord();
    return navigator.locks.request(
      `work ${id}`,
      { ifAvailable: true },
      async (lock) => lock !== null && deleteRecord(),
    );
  }

  private isSaved(project: Project): boolean {
    return this.slots.get(project.dataFile.id)?.project === project;
  }

  private enqueueSave(project: Project): void {
    this.clock.clearTimeout(this.timer);
    this.timer = undefined;
    const task: Promise<void> = (this.queue = this.queue
      .then(() => this.saveProject(project))
      .then(
        () => void (this.queue === task && !this.timer && setAutosaveStatus({ kind: 'saved' })),
        (error: unknown) => {
          const message = `This work is not being kept between visits: ${describeStorageError(error)}. Use Save to keep it in a file.`;
          if (getState().autosave.kind !== 'failed') showAlert(message);
          setAutosaveStatus({ kind: 'failed', message });
        },
      ));
  }

  private async saveProject(project: Project): Promise<void> {
    const outcome = this.fit.getOutcome(project);
    const existing = this.slots.get(project.dataFile.id);
    const isUpToDate =
      existing?.project === project &&
      (!existing.isWritable || hasOutcome(existing, outcome)) &&
      (existing.outcome || !outcome);
    const slot =
      existing && (isUpToDate || existing.isWritable)
        ? existing
        : acquireSlot(crypto.getRandomValues(new Uint32Array(3)).join('-'), true);
    if (!isUpToDate) await this.writeWithinQuota(slot, project, outcome);
    this.slots.set(project.dataFile.id, fillSlot(slot, { project, outcome }));
    this.requestPersistentStorage();
    saveDraft(null);
    if (getState().history.present?.dataFile.id === project.dataFile.id) setTabWorkId(slot.id);
    if (existing && existing !== slot)
      await existing.releaseLock().then(() => this.discardRecord(existing.id, false));
  }

  /** If the quota is exceeded, saves the data and the recipe without the outcome, which can be refitted. */
  private async writeWithinQuota(slot: Slot, project: Project, outcome?: Outcome): Promise<void> {
    try {
      await this.workStore.putWork(slot.id, { project, outcome }, hasOutcome(slot, outcome));
    } catch (error) {
      if (!outcome || (error as Error | null)?.name !== 'QuotaExceededError') throw error;
      // The recipe is usually stored already, and a write straight after a rejected one can be rejected too.
      if (slot.project !== project) await this.workStore.putWork(slot.id, { project }, false);
    }
  }

  /** Requests that the browser not evict the records. Firefox prompts the user, so this runs once and is not awaited. */
  private requestPersistentStorage(): void {
    if (this.hasRequestedPersistence) return;
    this.hasRequestedPersistence = true;
    // `navigator.storage` is undefined outside a secure context.
    navigator.storage?.persist?.().catch(() => {});
  }
}
