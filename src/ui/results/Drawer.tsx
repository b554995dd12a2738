import { ChevronDown, ChevronUp } from 'lucide-react';
import { lazy, Suspense, useState, type ReactElement } from 'react';
import { IconButton } from '../controls/IconButton';
import { Tabs } from '../controls/Tabs';
import type { DrawerTab } from '../state/state';
import { showDrawerTab, useRecipe, useStore } from '../state/store';
import { DataTable } from '../table/DataTable';
import { Diagnostics } from './Diagnostics';

const TABS: Record<DrawerTab, string> = {
  diagnostics: 'Diagnostics',
  series: 'Series',
  location: 'Place',
  table: 'Table',
  explore: 'Explore',
  validate: 'Validate',
  compare: 'Compare',
  query: 'Ask',
};

const HELP: Record<DrawerTab, string> = {
  diagnostics: 'The statistics, charts and notices of the fit',
  series: 'One site or region over time',
  location: 'What the estimate at one place rests on',
  table: 'The rows, to sort, filter and select',
  explore: 'Histograms, variograms and autocorrelation of any column',
  validate: 'Cross-validation: how well the model predicts rows that it has not seen',
  compare: 'Model comparison: rank models and settings on the same held-out rows',
  query: 'Block kriging, exceedance probability, conditional simulation, profiles and sampling design',
};

const LAZY_TABS = {
  series: lazy(() => import('../time/Series')),
  location: lazy(() => import('../query/LocationTab')),
  explore: lazy(() => import('../explore/Explore')),
  validate: lazy(() => import('../validate/Validate')),
  compare: lazy(() => import('../compare/Compare')),
  query: lazy(() => import('../query/QueryTab')),
};

function Body({ tab }: { tab: DrawerTab }): ReactElement | null {
  const data = useStore((state) => state.data);
  const fileId = useStore(({ history }) => history.present?.dataFile.id);
  const hasResponse = useRecipe(({ roles }) => Boolean(roles.response?.length));
  if (tab === 'diagnostics') return <Diagnostics />;
  if (!data) return null;
  if (tab === 'table') return <DataTable key={fileId} data={data} />;
  if (!data.geometry) return <p className="help empty">Put the data on the map first, in the Data tab.</p>;
  if (tab !== 'explore' && !hasResponse)
    return <p className="help empty">Choose a column to map first, in the Model tab.</p>;
  const Tab = LAZY_TABS[tab];
  return (
    <Suspense>
      <Tab key={fileId} data={data} geometry={data.geometry} />
    </Suspense>
  );
}

export function Drawer(): ReactElement {
  const hasTime = useRecipe(({ roles }) => Boolean(roles.time?.length));
  const canExamine = useStore(({ outcome }) => outcome?.result.examination !== undefined);
  const isAvailable = (id: string): boolean => (id === 'series' ? hasTime : id !== 'location' || canExamine);
  const tab = useStore(({ drawer }) => (isAvailable(drawer) ? drawer : 'diagnostics'));
  const tabs = Object.fromEntries(Object.entries(TABS).filter(([id]) => isAvailable(id))) as typeof TABS;
  const [isOpen, setOpen] = useState(true);

  function showTab(drawer: DrawerTab): void {
    showDrawerTab(drawer);
    setOpen(true);
  }

  return (
    <section className="drawer" aria-label="Results">
      <div className="drawer-bar">
        <Tabs label="Results" tabs={tabs} help={HELP} current={tab} onChange={showTab} />
        <IconButton
          label={isOpen ? 'Hide the drawer' : 'Show the drawer'}
          title={isOpen ? 'Fold these results away, for a larger map' : 'Show the results under the map'}
          icon={isOpen ? ChevronDown : ChevronUp}
          onClick={() => setOpen(!isOpen)}
        />
      </div>
      {isOpen && (
        <div className="drawer-body" data-tab={tab} role="tabpanel" aria-label={TABS[tab]}>
          <Body tab={tab} />
        </div>
      )}
    </section>
  );
}
