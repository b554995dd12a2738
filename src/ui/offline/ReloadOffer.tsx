import type { ReactElement } from 'react';
import { controller } from '../state/controller';
import { offerReload, useStore } from '../state/store';
import '../styles/offline.css';

const MESSAGES = {
  'new-version': 'A new version of Isopleth is ready. Your work comes back after the reload.',
  'missing-part':
    'Isopleth has been updated, or its host is out of reach. Reload once you are online, and your work comes back.',
};

export function ReloadOffer(): ReactElement | null {
  const reason = useStore((state) => state.reloadReason);
  if (!reason) return null;
  return (
    <div className="reload-offer floating" role="status" aria-label="Update">
      <p>{MESSAGES[reason]}</p>
      <button
        className="primary"
        title="Keep the open work, then load the newest version"
        onClick={() => void controller.offline.reloadPage()}
      >
        Reload
      </button>
      <button title="Go on with this version" onClick={() => offerReload(null)}>
        Later
      </button>
    </div>
  );
}
