import type { ReactElement } from 'react';
import { Tabs } from './controls/Tabs';
import { DataDialogs } from './data/DataDialogs';
import { DataPanel } from './data/DataPanel';
import { EnginePanel } from './engine/EngineButton';
import { MapPane } from './map/MapPane';
import { Playback } from './map/Playback';
import { ModelPanel } from './panels/ModelPanel';
import { RegionsPanel } from './panels/RegionsPanel';
import { StylePanel } from './panels/StylePanel';
import { Drawer } from './results/Drawer';
import type { Panel } from './state/state';
import { showPanel, useStore } from './state/store';
import { StatusBar } from './StatusBar';
import { TimeBar } from './time/TimeBar';

const PANELS: Record<Panel, string> = { data: 'Data', regions: 'Regions', model: 'Model', style: 'Style' };

const HELP: Record<Panel, string> = {
  data: 'How the file was read, where its rows are, and changes to the table',
  regions: 'Outlines that limit the fit or the surface, or that you ask about',
  model: 'The method, the columns and the parameters of the fit',
  style: 'Colours, classes, contours and the basemap',
};

export default function Workspace(): ReactElement {
  const panel = useStore((state) => state.panel);
  const data = useStore((state) => state.data);
  return (
    <main className="workspace">
      <aside className="sidebar">
        <Tabs
          label="Settings"
          tabs={PANELS}
          help={HELP}
          current={panel}
          onChange={(next) => showPanel(next)}
        />
        <div className="panel" role="tabpanel" aria-label={PANELS[panel]} key={panel}>
          {!data && <p className="help">Reading the file…</p>}
          {data && panel === 'data' && <DataPanel data={data} />}
          {data && panel === 'regions' && <RegionsPanel data={data} />}
          {data && panel === 'model' && <ModelPanel data={data} />}
          {data && panel === 'style' && <StylePanel data={data} />}
        </div>
      </aside>
      <MapPane />
      <TimeBar />
      <Playback />
      <Drawer />
      <StatusBar />
      <EnginePanel />
      {data && <DataDialogs data={data} />}
    </main>
  );
}
