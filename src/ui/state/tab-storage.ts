// The tab's entries in sessionStorage, which survives a reload or a crash and is not shared with other tabs.
import type { Draft } from './work-store';

const WORK_KEY = 'isopleth-work';
const DRAFT_KEY = 'isopleth-draft';

function readItem(key: string): string | null {
  try {
    return sessionStorage.getItem(key) || null;
  } catch {
    return null;
  }
}

function writeItem(key: string, value: string | null): void {
  try {
    sessionStorage.setItem(key, value ?? '');
  } catch {
    // The autosave reports storage that is blocked or full, and warns before the page is unloaded.
  }
}

/** Returns the id of this tab's record in the work store. */
export function getTabWorkId(): string | null {
  return readItem(WORK_KEY);
}

export function setTabWorkId(id: string | null): void {
  writeItem(WORK_KEY, id);
}

/** Writes synchronously, because an unloading page cannot wait for IndexedDB. The next autosave clears the draft. */
export function saveDraft(draft: Draft | null): void {
  writeItem(DRAFT_KEY, draft && JSON.stringify(draft));
}

export function loadDraft(): Draft | undefined {
  const text = readItem(DRAFT_KEY);
  return text ? (JSON.parse(text) as Draft) : undefined;
}
