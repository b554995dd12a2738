import { lazy, Suspense, useEffect, useState, type DragEvent, type ReactElement } from 'react';
import { Alert } from './Alert';
import { FocusTip } from './controls/FocusTip';
import { Header } from './Header';
import { ErrorBoundary } from './ErrorBoundary';
import { openFiles } from './state/open';
import { saveProject } from './state/save';
import { getState, redo, setTool, undo, useStore } from './state/store';
import { Welcome } from './Welcome';

const loadWorkspace = (): Promise<typeof import('./Workspace')> => import('./Workspace');
const Workspace = lazy(loadWorkspace);

function isTyping({ target }: Event): boolean {
  return target instanceof HTMLInputElement && ['text', 'search'].includes(target.type);
}

/** Rows copied from a spreadsheet arrive as tab-separated text, often with an image of the same rows. */
function onPaste(event: ClipboardEvent): void {
  if (isTyping(event) || getState().dialog || !event.clipboardData) return;
  const text = event.clipboardData.getData('text/plain');
  const isPastedText = /[\r\n]./s.test(text.trim());
  const files = isPastedText ? [new File([text], 'pasted rows')] : [...event.clipboardData.files];
  if (files.length > 0) void openFiles(files, { isPastedText });
}

function onShortcut(event: KeyboardEvent): void {
  const key = event.key.toLowerCase();
  if (key === 's' && (event.ctrlKey || event.metaKey) && getState().history.present) {
    event.preventDefault();
    return void saveProject();
  }
  if (isTyping(event)) return;
  if (key === 'escape') setTool(null);
  if (!(event.ctrlKey || event.metaKey) || (key !== 'z' && key !== 'y')) return;
  event.preventDefault();
  if (key === 'y' || event.shiftKey) redo();
  else undo();
}

export function App(): ReactElement {
  const hasProject = useStore(({ history }) => history.present !== null);
  const hasDialog = useStore(({ dialog, data }) => dialog !== null && data !== null);
  const theme = useStore((state) => state.theme);
  const isOpening = useStore(({ openingName }) => openingName !== null);
  const [isDragging, setDragging] = useState(false);

  useEffect(() => {
    document.documentElement.dataset.theme = theme;
  }, [theme]);
  useEffect(() => {
    // The map's code loads while the file is read. A failure is reported when the workspace is shown.
    if (isOpening) loadWorkspace().catch(() => {});
  }, [isOpening]);
  useEffect(() => {
    addEventListener('keydown', onShortcut);
    document.addEventListener('paste', onPaste);
    return () => {
      removeEventListener('keydown', onShortcut);
      document.removeEventListener('paste', onPaste);
    };
  }, []);

  function onDragOver(event: DragEvent): void {
    if (!event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    setDragging(true);
  }

  function onDrop(event: DragEvent): void {
    const { files } = event.dataTransfer;
    if (files.length === 0) return;
    event.preventDefault();
    setDragging(false);
    void openFiles([...files]);
  }

  return (
    <div
      className="app"
      onDragOver={onDragOver}
      onDragLeave={(event) => event.relatedTarget || setDragging(false)}
      onDrop={onDrop}
    >
      <Header />
      {hasProject ? (
        <ErrorBoundary>
          <Suspense fallback={<main className="loading">Loading the map…</main>}>
            <Workspace />
          </Suspense>
        </ErrorBoundary>
      ) : (
        <Welcome />
      )}
      <FocusTip />
      {!hasDialog && <Alert />}
      {isDragging && <div className="drop-overlay">Drop to open</div>}
    </div>
  );
}
