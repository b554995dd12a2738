import type { ReactElement } from 'react';
import { Segmented } from '../controls/Segmented';
import type { TabProps } from '../drawer/tab';
import { setQueryView, useStore } from '../state/store';
import { NextSamples } from './NextSamples';
import { Profile } from './Profile';
import { RegionMeans } from './RegionMeans';
import { Simulations } from './Simulations';
import { Threshold } from './Threshold';

const LABELS = {
  regions: 'Block kriging',
  threshold: 'Exceedance probability',
  simulations: 'Conditional simulation',
  profile: 'Profile',
  samples: 'Sampling design',
};
const VIEWS = {
  regions: RegionMeans,
  threshold: Threshold,
  simulations: Simulations,
  profile: Profile,
  samples: NextSamples,
};

export default function QueryTab(props: TabProps): ReactElement {
  const view = useStore(({ queryViews, lastProject }) => queryViews[lastProject!.dataFile.id] ?? 'regions');
  const View = VIEWS[view];
  return (
    <div className="tab-layout">
      <section className="menu">
        <Segmented
          title="Compute region totals, the chance of exceeding a value, possible surfaces, a profile, or where to sample next"
          label="Ask the map"
          choices={LABELS}
          current={view}
          onChange={setQueryView}
        />
      </section>
      <View {...props} />
    </div>
  );
}
