import { History, X } from 'lucide-react';
import { useEffect, useState, type ReactElement } from 'react';
import { getErrorMessage } from '../base/errors';
import { MODELS } from '../models/registry';
import { IconButton } from './controls/IconButton';
import { controller } from './state/controller';
import { resumeWork } from './state/open';
import { showAlert, useStore } from './state/store';
import type { WorkRecord } from './state/work-store';

const INITIAL_ITEM_COUNT = 3;
const DATE_FORMAT = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export function RecentWork(): ReactElement | null {
  const [records, setRecords] = useState<WorkRecord[]>([]);
  const [showsAll, setShowsAll] = useState(false);
  const autosave = useStore((state) => state.autosave);
  // An unreadable store is reported by the autosave, when there is something to save.
  useEffect(() => void controller.workStore.listWorks().then(setRecords, () => {}), [autosave]);

  async function removeRecord({ id, title }: WorkRecord): Promise<void> {
    if (!confirm(`Remove the work on ${title} from this browser? This cannot be undone.`)) return;
    try {
      if (!(await controller.autosave.discardRecord(id, true)))
        showAlert(`${title} is open in another tab. Close it there first.`);
      setRecords(await controller.workStore.listWorks());
    } catch (error) {
      showAlert(getErrorMessage(error));
    }
  }

  if (records.length === 0) return null;
  return (
    <section className="recent" aria-label="Recent work">
      <h2>Or go on with your work</h2>
      <ul>
        {records.slice(0, showsAll ? undefined : INITIAL_ITEM_COUNT).map((record) => (
          <li key={record.id}>
            <button
              title="Open this work as you left it"
              className="quiet"
              onClick={() => void resumeWork(record.id, record.title)}
            >
              <History size={16} />
              <span>
                <strong>{record.title}</strong>
                <small>
                  {MODELS.find(({ id }) => id === record.model)?.title} · {DATE_FORMAT.format(record.savedAt)}
                </small>
              </span>
            </button>
            <IconButton
              label="Remove from this browser"
              title="Forget the copy of this work that the browser keeps. Files on disk stay"
              icon={X}
              onClick={() => void removeRecord(record)}
            />
          </li>
        ))}
      </ul>
      {!showsAll && records.length > INITIAL_ITEM_COUNT && (
        <button
          title="List all the work that this browser keeps"
          className="link"
          onClick={() => setShowsAll(true)}
        >
          Show all {records.length}
        </button>
      )}
    </section>
  );
}
