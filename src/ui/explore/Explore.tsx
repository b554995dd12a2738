import { useState, type ReactElement } from 'react';
import { Segmented } from '../controls/Segmented';
import { Select } from '../controls/Select';
import type { TabProps } from '../drawer/tab';
import { useRecipe } from '../state/store';
import { ExploreCharts } from './ExploreCharts';
import { Moran } from './Moran';
import { getColumnKey, useVariable, useVariableOptions } from './use-variable';

const LABELS = { charts: 'Charts', moran: 'Autocorrelation' };

export default function Explore({ data, geometry }: TabProps): ReactElement {
  const [view, setView] = useState<keyof typeof LABELS>('charts');
  const [selectedKey, setSelectedKey] = useState<string>();
  const response = useRecipe(({ roles }) => roles.response?.[0]) ?? data.measurements[0];
  const options = useVariableOptions(data);
  const key = [selectedKey, getColumnKey(response), options[0]?.value].find((candidate) =>
    options.some(({ value }) => value === candidate),
  );
  const field = useVariable(data, key);
  if (key === undefined)
    return (
      <p className="help empty">
        The table has no column of numbers to explore. Click a column in the Data tab to change its type.
      </p>
    );
  const View = view === 'charts' ? ExploreCharts : Moran;
  return (
    <div className="tab-layout">
      <View data={data} geometry={geometry} field={field}>
        <Segmented
          title="Chart the values, or test whether neighbours are alike"
          label="Explore by"
          choices={LABELS}
          current={view}
          onChange={setView}
        />
        <Select
          title="The column, or the fit’s residuals, to explore"
          label="Values"
          value={key}
          options={options}
          onChange={setSelectedKey}
        />
      </View>
    </div>
  );
}
