import { Check, Copy, Download } from 'lucide-react';
import { useState, type ReactElement } from 'react';
import { createRunCommand } from '../../analysis/exports/command';
import { assignFileNames, isDownloadedAsZip } from '../../analysis/exports/inputs';
import { createWarningNotice } from '../../base/notice';
import type { NamedBlob } from '../../data/shapefile-parts';
import { Notices } from '../controls/Notices';
import { useStore } from '../state/store';

const STOPPED_WARNING = createWarningNotice(
  'This fit was stopped early, and a recipe cannot repeat that: the command runs it to its end, and gives other numbers. ' +
    'Save the results themselves, or the project, to keep these.',
);
const GPU_WARNING = createWarningNotice(
  'This fit ran on the GPU. The command uses the CPU, so the last digits may differ.',
);

interface Props {
  isDisabled: boolean;
  saveRecipe(): void;
  saveInput(file: NamedBlob): void;
}

export function RepeatCommand({ isDisabled, saveRecipe, saveInput }: Props): ReactElement {
  const project = useStore(({ history }) => history.present!);
  const { command } = createRunCommand(project.recipe);
  const { files } = assignFileNames(project);
  const result = useStore(({ outcome }) => outcome?.result);
  const [copied, setCopied] = useState<string | null>(null);

  async function copyCommand(field: HTMLTextAreaElement): Promise<void> {
    field.select();
    // The Clipboard API is unavailable outside a secure context, where execCommand still works.
    const isCopied = await Promise.resolve()
      .then(() => navigator.clipboard.writeText(command))
      .then(
        () => true,
        () => document.execCommand('copy'),
      );
    setCopied(isCopied ? command : null);
  }

  return (
    <section className="repeat" aria-label="Repeat this analysis">
      <h3>Repeat it on the command line</h3>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          void copyCommand(event.currentTarget.querySelector('textarea')!);
        }}
      >
        <textarea readOnly rows={1} spellCheck={false} aria-label="Command" value={command} />
        <button aria-label="Copy the command">
          {copied === command ? <Check size={13} /> : <Copy size={13} />}{' '}
          {copied === command ? 'Copied' : 'Copy'}
        </button>
        <button type="button" aria-label="Save recipe.json" disabled={isDisabled} onClick={saveRecipe}>
          <Download size={13} /> Recipe
        </button>
      </form>
      <div className="inputs" role="group" aria-label="Files that the command reads">
        {files.map((file) => (
          <button key={file.name} aria-label={`Save the input ${file.name}`} onClick={() => saveInput(file)}>
            <Download size={13} /> {file.name}
            {isDownloadedAsZip(file.name) && ' (unzip it)'}
          </button>
        ))}
      </div>
      <p className="help">
        Save the recipe and {files.length > 1 ? 'these input files' : 'this input file'} in one directory, and
        run the command there. It fits the model again, writes all the exports above, and warns if the data
        have changed.
      </p>
      <Notices
        notices={[
          ...(result?.wasStopped ? [STOPPED_WARNING] : []),
          ...(result?.backend === 'gpu' ? [GPU_WARNING] : []),
        ]}
      />
    </section>
  );
}
