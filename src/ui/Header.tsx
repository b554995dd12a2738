import { Download, LayoutGrid, Moon, Redo2, Save, Sun, Undo2 } from 'lucide-react';
import type { ReactElement } from 'react';
import { IconButton } from './controls/IconButton';
import { KeepOffline } from './offline/KeepOffline';
import { saveProject } from './state/save';
import { openDialog, redo, setProject, setTheme, undo, useStore } from './state/store';

const AUTOSAVE_LABELS = {
  saved: 'Kept in this browser',
  saving: 'Keeping…',
  failed: 'Not kept in this browser',
};

export function Header(): ReactElement {
  const fileName = useStore(({ history }) => history.present?.recipe.data.file.split('/').at(-1));
  const canUndo = useStore(({ history }) => history.past.length > 0);
  const canRedo = useStore(
    ({ history, drawingHistory }) => history.future.length > 0 || drawingHistory !== null,
  );
  const canExport = useStore(
    ({ outcome, status }) => outcome !== null && (status.kind === 'done' || status.kind === 'working'),
  );
  const autosave = useStore((state) => state.autosave);
  const isDark = useStore(({ theme }) => theme === 'dark');
  return (
    <header className="header">
      <img src="icon.svg" alt="" width={24} height={24} />
      <span className="brand">Isopleth</span>
      <span className="file-name">{fileName}</span>
      {fileName && (
        <>
          <span
            className="autosave"
            data-kind={autosave.kind}
            title={autosave.kind === 'failed' ? autosave.message : undefined}
          >
            {AUTOSAVE_LABELS[autosave.kind]}
          </span>
          <button
            title="Go to the opening screen, for another file, recent work or an example"
            className="quiet"
            onClick={() => setProject(null)}
          >
            <LayoutGrid size={15} /> Open…
          </button>
          <button
            className="quiet"
            title="Save the data, settings and results as one project file"
            onClick={() => void saveProject()}
          >
            <Save size={15} /> Save
          </button>
        </>
      )}
      {!fileName && <KeepOffline className="quiet" />}
      <IconButton
        label="Undo"
        title="Undo the last change (Ctrl+Z)"
        icon={Undo2}
        disabled={!canUndo}
        onClick={undo}
      />
      <IconButton
        label="Redo"
        title="Redo the change that you undid (Ctrl+Shift+Z)"
        icon={Redo2}
        disabled={!canRedo}
        onClick={redo}
      />
      <IconButton
        label={isDark ? 'Light theme' : 'Dark theme'}
        title={`Show the page and the basemap in ${isDark ? 'light' : 'dark'} colours`}
        icon={isDark ? Sun : Moon}
        onClick={() => setTheme(isDark ? 'light' : 'dark')}
      />
      {fileName && (
        <button
          title="Save a figure, the results as data, or a report"
          className="primary"
          disabled={!canExport}
          onClick={() => openDialog({ kind: 'export' })}
        >
          <Download size={15} /> Export
        </button>
      )}
    </header>
  );
}
