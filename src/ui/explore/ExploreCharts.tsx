import { useMemo, useState, type ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import { getErrorMessage } from '../../base/errors';
import { createRowLayer } from '../../map/shown-layer';
import type { Field } from '../../models/result';
import { Notices } from '../controls/Notices';
import { Select } from '../controls/Select';
import { Switch } from '../controls/Switch';
import { useMapOverride } from '../drawer/tab';
import { QueryStatus } from '../drawer/QueryStatus';
import ChartView, { type BrushBox } from '../results/ChartView';
import { selectRows } from '../state/selection';
import { showAlert, useRecipe, useStore } from '../state/store';
import { requestQuery, useQuery } from '../state/use-query';
import { createHistogramChart, createScatterChart, selectWithin } from './charts';
import type { ViewProps } from './view-props';
import { getColumnKey, useVariable, useVariableOptions } from './use-variable';

function selectDissimilarRows(values: Float64Array, box: BrushBox | null): void {
  if (!box) return selectRows([]);
  requestQuery('findDissimilarRows', [values, ...box.x]).then(selectRows, (error: unknown) =>
    showAlert(getErrorMessage(error)),
  );
}

function getDefaultOtherKey(
  { measurements }: DataView,
  field: Field | undefined,
  predictors: string[] = [],
): string | undefined {
  const name = [...predictors.filter((column) => measurements.includes(column)), ...measurements].find(
    (column) => column !== field?.label,
  );
  return name && getColumnKey(name);
}

export function ExploreCharts({ data, field, children }: ViewProps): ReactElement {
  const selection = useStore((state) => state.selection);
  const { roles, regions, style } = useRecipe((recipe) => recipe);
  const options = useVariableOptions(data);
  const [selectedKey, setSelectedKey] = useState<string>();
  const otherKey =
    options.find(({ value }) => value === selectedKey)?.value ??
    getDefaultOtherKey(data, field, roles.predictors) ??
    options[0].value;
  const other = useVariable(data, otherKey);
  const [isByDirection, setByDirection] = useState(false);

  const variogramQuery = useQuery(
    'computeVariogram',
    field ? [field.values, isByDirection, selection] : null,
    {
      keys: [regions],
    },
  );
  const histogram = useMemo(() => field && createHistogramChart(field, selection), [field, selection]);
  const scatterPlot = useMemo(
    () => field && other && createScatterChart('Scatter plot', other, field, selection),
    [field, other, selection],
  );
  useMapOverride(
    useMemo(() => field && { layer: createRowLayer(field, style.ramp), caption: '' }, [field, style.ramp]),
  );
  return (
    <>
      <section className="controls">
        {children}
        <Select
          title="The values along the bottom of the scatter plot"
          label="Against"
          value={otherKey}
          options={options}
          onChange={setSelectedKey}
        />
        <Switch
          title="Draw a variogram for each direction, to see whether they differ"
          label="Variogram by direction"
          checked={isByDirection}
          onChange={setByDirection}
        />
        <p className="help">
          Drag over a chart to select rows on the map and in the table. On the variogram, that selects the ten
          most unlike pairs at those distances.
        </p>
        <Notices notices={variogramQuery.value?.notices ?? []} />
      </section>
      {histogram ? (
        <ChartView chart={histogram} isAlongX onBrush={(box) => selectWithin(box, field!.values)} />
      ) : (
        <section />
      )}
      {scatterPlot ? (
        <ChartView chart={scatterPlot} onBrush={(box) => selectWithin(box, other!.values, field!.values)} />
      ) : (
        <section />
      )}
      {variogramQuery.value && field ? (
        <ChartView
          chart={variogramQuery.value.chart}
          isAlongX
          onBrush={(box) => selectDissimilarRows(field.values, box)}
        />
      ) : (
        <section>
          <QueryStatus query={variogramQuery} />
        </section>
      )}
    </>
  );
}
