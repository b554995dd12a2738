import type { ReactElement } from 'react';
import { Notices } from '../controls/Notices';
import type { QueryState } from '../state/state';

/** Shows the progress of a pending query, or the error of a failed one. */
export function QueryStatus({
  query,
  onCancel,
}: {
  query: QueryState<unknown>;
  onCancel?(): void;
}): ReactElement | null {
  const { isPending, errorMessage, progress, value } = query;
  if (!isPending)
    return <Notices notices={errorMessage ? [{ level: 'warning', message: errorMessage }] : []} />;
  if (value !== undefined && !onCancel) return null;
  return (
    <div className="buttons help" role="status">
      <progress aria-label="Progress of the query" value={progress?.fraction ?? 0} />
      {onCancel && (
        <button title="Cancel this computation" className="link" onClick={onCancel}>
          Cancel
        </button>
      )}
      {progress?.label ?? 'Working'}…
    </div>
  );
}
