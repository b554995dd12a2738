import { Cpu } from 'lucide-react';
import { lazy, Suspense, type ReactElement } from 'react';
import { openDialog, useStore } from '../state/store';

const EngineDialog = lazy(() => import('./EngineDialog'));

export function EngineButton(): ReactElement {
  return (
    <button
      className="link"
      title="Time and check the kernels on this machine’s CPU and GPU"
      onClick={() => openDialog({ kind: 'engine' })}
    >
      <Cpu size={15} /> Engine
    </button>
  );
}

export function EnginePanel(): ReactElement {
  const isOpen = useStore(({ dialog }) => dialog?.kind === 'engine');
  return <Suspense>{isOpen && <EngineDialog />}</Suspense>;
}
