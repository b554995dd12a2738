import { useState, type ReactElement } from 'react';
import type { Step } from '../../analysis/recipe/recipe';
import type { OpenedFile } from '../state/opened-files';
import { addStep } from '../state/source';
import { closeDialog } from '../state/store';

/** Adds `step` and closes the dialog, unless the step is rejected. `step` is null while the form is incomplete. */
export function StepFooter({
  label,
  step,
  file,
}: {
  label: string;
  step: Step | null;
  file?: OpenedFile;
}): ReactElement {
  const [isBusy, setBusy] = useState(false);

  async function submitStep(): Promise<void> {
    setBusy(true);
    if (await addStep(step!, file)) closeDialog();
    setBusy(false);
  }

  return (
    <footer>
      <button title="Leave the table as it is" onClick={closeDialog}>
        Cancel
      </button>
      <button
        title="Change the table. Your file stays as it is, and Undo takes the step back"
        className="primary"
        disabled={!step || isBusy}
        onClick={() => void submitStep()}
      >
        {label}
      </button>
    </footer>
  );
}
