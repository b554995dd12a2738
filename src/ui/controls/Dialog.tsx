import { X } from 'lucide-react';
import { useEffect, useRef, type ReactElement, type ReactNode } from 'react';
import { Alert } from '../Alert';
import { closeDialog } from '../state/store';
import { IconButton } from './IconButton';

interface Props {
  title: string;
  isNarrow?: boolean;
  /** If true, the dialog fills nearly the whole window. */
  isLarge?: boolean;
  children: ReactNode;
}

export function Dialog({ title, isNarrow, isLarge, children }: Props): ReactElement {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    dialog.current!.showModal();
    dialog.current!.querySelector<HTMLElement>('[type=search]')?.focus();
    // The browser restores the focus when a dialog is closed, but not when it is removed.
    return () => opener?.focus();
  }, []);
  return (
    <dialog
      ref={dialog}
      className={isNarrow ? 'narrow' : isLarge ? 'large' : undefined}
      aria-label={title}
      onClose={closeDialog}
    >
      <header>
        <h2>{title}</h2>
        <IconButton
          label="Close"
          title="Close this and go back to the map (Escape)"
          icon={X}
          onClick={closeDialog}
        />
      </header>
      <Alert />
      {children}
    </dialog>
  );
}
