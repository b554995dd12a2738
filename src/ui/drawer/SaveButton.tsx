import { Download } from 'lucide-react';
import type { ReactElement } from 'react';
import { getErrorMessage } from '../../base/errors';
import { downloadWithSuffix } from '../state/save';
import { showAlert } from '../state/store';

interface Props {
  /** The suffix of the file's name, after the name of the data file. */
  name: string;
  write(): string | Blob | Promise<Blob>;
}

export function SaveButton({ name, write }: Props): ReactElement {
  async function saveFile(): Promise<void> {
    try {
      downloadWithSuffix(new Blob([await write()]), `-${name}`);
    } catch (error) {
      showAlert(`The export failed: ${getErrorMessage(error)}`);
    }
  }

  return (
    <button
      title="Save these results as a file"
      className="small"
      aria-label={`Save ${name}`}
      onClick={() => void saveFile()}
    >
      <Download size={12} /> {name.endsWith('.csv') ? 'CSV' : 'GeoJSON'}
    </button>
  );
}
