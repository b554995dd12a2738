import type { ReactElement } from 'react';
import { FileButton } from '../controls/FileButton';
import { openRegions } from '../state/open';
import { setTool } from '../state/store';

/** Adds a region that is used only in queries, and so does not change the fit. */
export function AddRegion(): ReactElement {
  return (
    <div className="buttons">
      <button
        title="Draw a polygon on the map. It leaves the fit as it is"
        onClick={() => setTool({ kind: 'draw', shape: 'polygon', role: 'ask' })}
      >
        Draw a region
      </button>
      <FileButton
        title="Take regions from a file of polygons. They leave the fit as it is"
        onFiles={(files) => openRegions(files, 'ask')}
      >
        Load from a file…
      </FileButton>
    </div>
  );
}
