import { CloudCheck, CloudDownload } from 'lucide-react';
import type { ReactElement } from 'react';
import { controller } from '../state/controller';
import { useStore } from '../state/store';

function confirmRemoval(): void {
  const message = 'Remove the offline copy of Isopleth? Your work stays in this browser.';
  if (confirm(message)) void controller.offline.uninstall();
}

/** One button serves every status, so that it keeps the keyboard focus. */
export function KeepOffline({ className }: { className: string }): ReactElement | null {
  const status = useStore((state) => state.offlineStatus);
  const fraction = useStore((state) => state.offlineProgress);
  if (status === 'unsupported') return null;
  const { label, help, onClick } = {
    none: {
      label: 'Keep offline',
      help: 'Fetch all of Isopleth (about 30 MB), so that it works in this browser with no connection',
      onClick: () => controller.offline.install(),
    },
    fetching: {
      label: `Fetching for offline use… ${Math.floor(100 * fraction)}%`,
      help: 'You can go on working meanwhile',
      onClick: undefined,
    },
    installed: {
      label: 'Works offline',
      help: 'All of Isopleth is in this browser. Press to remove the copy',
      onClick: confirmRemoval,
    },
  }[status];
  const Icon = status === 'installed' ? CloudCheck : CloudDownload;
  return (
    <button className={className} title={help} aria-disabled={!onClick} onClick={() => void onClick?.()}>
      <Icon size={15} /> {label}
    </button>
  );
}
