import { getErrorMessage } from '../../base/errors';
import { getFileStem } from '../../data/shapefile-parts';
import { controller } from './controller';
import { commitFocusedField } from './focused-field';
import { getProject, getState, markSavedToFile, showAlert } from './store';

export function downloadAs(blob: Blob, name: string): void {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Downloads `blob` under the stem of the data file's name, followed by `suffix`. */
export function downloadWithSuffix(blob: Blob, suffix: string): void {
  downloadAs(blob, getFileStem(getProject().recipe.data.file) + suffix);
}

export async function saveProject(): Promise<void> {
  commitFocusedField();
  const project = getProject();
  const isFitted = getState().status.kind === 'done';
  try {
    const work = { project, outcome: controller.fit.getOutcome(project) };
    downloadWithSuffix(await controller.client.request('saveProject', [work, isFitted]), '.isopleth');
    markSavedToFile(project);
  } catch (error) {
    showAlert(`The project could not be saved: ${getErrorMessage(error)}`);
  }
}
