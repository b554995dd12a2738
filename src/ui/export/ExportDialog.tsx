import { useState, type ReactElement } from 'react';
import { getErrorMessage } from '../../base/errors';
import { renderSvg } from '../../figure/svg-file';
import type { MapView } from '../../map/map-view';
import { computeSceneExtent } from '../../map/extent';
import type { Scene } from '../../map/scene';
import { Dialog } from '../controls/Dialog';
import { Tabs } from '../controls/Tabs';
import { getState, showAlert } from '../state/store';
import '../styles/export.css';
import { DataExports } from './DataExports';
import { FigureTab } from './FigureTab';
import { loadPageAssets } from './figure-assets';
import { useSubject } from './use-figure';

const TABS = { figure: 'Figure', data: 'Data and report' };
const HELP = {
  figure: 'Lay out the map for print, and save it as PNG, SVG or PDF',
  data: 'Save the results for other programs, or a report of the analysis',
};

function reportExportError(error: unknown): void {
  showAlert(`The export failed, and nothing was changed. ${getErrorMessage(error)}`);
}

export default function ExportDialog({ view, scene }: { view: MapView | null; scene: Scene }): ReactElement {
  const [tab, setTab] = useState<keyof typeof TABS>('figure');
  const subject = useSubject(scene);

  /** The report's figure shows the fit, regardless of any drawer tab's map override. */
  async function renderFigureSvg(): Promise<string> {
    const assets = await loadPageAssets(getState().showsStreets);
    return (await renderSvg({ ...subject!, override: undefined }, assets)).svg;
  }

  return (
    <Dialog title="Export" isLarge>
      <Tabs label="What to export" tabs={TABS} help={HELP} current={tab} onChange={(next) => setTab(next)} />
      <div className="export-tab" role="tabpanel" aria-label={TABS[tab]}>
        {tab === 'figure' ? (
          <FigureTab
            subject={subject}
            getViewBounds={() => view?.getVisibleBounds() ?? computeSceneExtent(scene)}
            onError={reportExportError}
          />
        ) : (
          <DataExports onError={reportExportError} renderFigureSvg={renderFigureSvg} />
        )}
      </div>
    </Dialog>
  );
}
