import { Info, TriangleAlert } from 'lucide-react';
import type { ReactElement } from 'react';
import type { Notice } from '../../base/notice';
import { applyRemedy } from '../state/columns';
import { applyReadOptions } from '../state/source';
import { ignoreRepeatClicks } from './double-click';

const MAX_SHOWN_NOTICES = 40;

export function Notices({ notices }: { notices: Notice[] }): ReactElement | null {
  if (notices.length === 0) return null;
  const warningsFirst = notices.toSorted(
    (a, b) => Number(b.level === 'warning') - Number(a.level === 'warning'),
  );
  return (
    <ul className="notices" aria-label="Notices">
      {warningsFirst.slice(0, MAX_SHOWN_NOTICES).map(({ level, message, remedy, fixes }, i) => (
        <li key={i} className={level}>
          {level === 'warning' ? <TriangleAlert size={14} /> : <Info size={14} />}
          <span>
            {message}{' '}
            {remedy && (
              <button
                title="Make this change and fit again. Undo takes it back"
                className="link"
                onClick={ignoreRepeatClicks(() => applyRemedy(remedy))}
              >
                {remedy.label}
              </button>
            )}
            {Boolean(fixes?.length) && (
              <span className="fixes">
                {fixes!.map(({ label, flags }) => (
                  <button
                    title="Read the file this way. Undo takes it back"
                    key={label}
                    className="small"
                    onClick={ignoreRepeatClicks(() => applyReadOptions(flags))}
                  >
                    {label}
                  </button>
                ))}
              </span>
            )}
          </span>
        </li>
      ))}
      {notices.length > MAX_SHOWN_NOTICES && (
        <li>And {notices.length - MAX_SHOWN_NOTICES} more, which the exported summary lists.</li>
      )}
    </ul>
  );
}
