import { CircleAlert, X } from 'lucide-react';
import type { ReactElement } from 'react';
import { IconButton } from './controls/IconButton';
import { dismissAlert, useStore } from './state/store';

export function Alert(): ReactElement | null {
  const alert = useStore((state) => state.alert);
  if (!alert) return null;
  return (
    <div className="alert floating" role="alert">
      <CircleAlert size={18} />
      <p>{alert}</p>
      <IconButton label="Dismiss" title="Close this message" icon={X} onClick={() => dismissAlert()} />
    </div>
  );
}
