import { X } from 'lucide-react';
import type { ReactElement } from 'react';
import { formatCount } from '../../base/format';
import { FileButton } from '../controls/FileButton';
import { IconButton } from '../controls/IconButton';
import { Notices } from '../controls/Notices';
import { ignoreRepeatClicks } from '../controls/double-click';
import { openSecondTable } from '../state/open';
import { getProject, setProject, useRecipe, useStore } from '../state/store';

function removeSecondTable(): void {
  const project = getProject();
  setProject({ ...project, predictFile: null, recipe: { ...project.recipe, predict: null } });
}

export function SecondTable(): ReactElement {
  const source = useRecipe((recipe) => recipe.predict);
  const prediction = useStore(({ outcome, isStale }) => (isStale ? undefined : outcome?.secondTable));
  return (
    <details>
      <summary title="Get estimates at locations that you list in another file">
        Predict at a second table or grid
      </summary>
      {source ? (
        <>
          <div className="control-row">
            <strong className="file-summary">{source.file}</strong>
            <IconButton
              label="Remove the second table"
              title="Stop predicting at the locations in this file"
              icon={X}
              onClick={ignoreRepeatClicks(removeSecondTable)}
            />
          </div>
          {Boolean(prediction?.rowsPredicted) && (
            <p className="help">
              Predicted {formatCount(prediction!.rowsPredicted, 'row')}. Save them from Export.
            </p>
          )}
          <Notices notices={prediction?.notices ?? []} />
        </>
      ) : (
        <>
          <FileButton
            title="Choose a table of locations to predict at"
            className="wide"
            onFiles={openSecondTable}
          >
            Choose a table…
          </FileButton>
          <p className="help">
            A table of locations or a raster. It needs the predictors under the same names, unless they come
            from rasters.
          </p>
        </>
      )}
    </details>
  );
}
