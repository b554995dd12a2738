import { useMemo, useState, type ReactElement } from 'react';
import type { Autocorrelation, Neighbourhood } from '../../analysis/queries/explore/autocorrelation';
import { formatCount, formatLength } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { listTableRows, type RowMapping } from '../../data/row-numbers';
import type { Position } from '../../geo/polygon';
import { createRowLayer } from '../../map/shown-layer';
import type { Chart, Field, Metric } from '../../models/result';
import { range } from '../../numeric/statistics';
import { Notices } from '../controls/Notices';
import { Switch } from '../controls/Switch';
import { SaveButton } from '../drawer/SaveButton';
import { createLayerPicker, useMapOverride } from '../drawer/tab';
import { QueryStatus } from '../drawer/QueryStatus';
import ChartView from '../results/ChartView';
import { Metrics } from '../results/Tables';
import { useRecipe, useStore } from '../state/store';
import { requestQuery, useQuery } from '../state/use-query';
import { createScatterChart, selectWithin } from './charts';
import type { ViewProps } from './view-props';
import { NeighbourControls } from './NeighbourControls';

function createMetrics({ global, links, islands, parts }: Autocorrelation): Metric[] {
  const statistics: [string, number, string][] = [
    ['Moran’s I', global.statistic, 'With row-standardised weights. Positive when neighbours are alike.'],
    ['Expected', global.expected, 'If the values were shuffled over the map.'],
    ['z-score', global.z, 'Under randomisation.'],
    ['p-value', global.probability, 'Two-sided.'],
    ['Links', links, 'Each direction counts.'],
    ['Islands', islands.length, 'Rows with no neighbour, before any linking.'],
    ['Connected parts', parts, 'Islands included, before any linking.'],
  ];
  return statistics.map(([label, value, help]) => ({ name: label, label, value, help }));
}

function createNotices(
  { islands, parts, added, notices }: Autocorrelation,
  { kind }: Field,
  mapping: RowMapping,
): Notice[] {
  const allNotices = [...notices];
  if (added.length > 0)
    allNotices.push(
      createInfoNotice(
        `Added the ${formatCount(added.length, 'shortest link')} that join the ${parts} parts.`,
      ),
    );
  else if (islands.length > 0)
    allNotices.push(
      createWarningNotice(`No neighbours, and so no local I, for ${listTableRows(mapping, islands)}.`),
    );
  if (kind === 'residual')
    allNotices.push(
      createInfoNotice(
        'Residuals are not independent even under a true model, so take their p-value as a guide.',
      ),
    );
  return allNotices;
}

function createMoranChart(
  { scores, lags }: Autocorrelation,
  label: string,
  selection: Uint8Array | null,
): Chart {
  const chart = createScatterChart(
    'Moran scatter plot',
    { label: `${label}, standardised`, values: scores },
    { label: 'Neighbours’ mean', values: lags },
    selection,
  );
  const zero = { label: '', mark: 'dashed' as const };
  return {
    ...chart,
    series: [
      { ...zero, x: range(scores), y: [0, 0] },
      { ...zero, x: [0, 0], y: range(lags) },
      ...chart.series,
    ],
  };
}

function describeRule(
  { rule, count, isLinked }: Neighbourhood,
  distance: number | null,
  unit: string,
): string {
  const descriptions = {
    queen: 'queen neighbours',
    rook: 'rook neighbours',
    nearest: `the ${count} nearest`,
    distance: `neighbours within ${formatLength(distance!, unit)}`,
  };
  return descriptions[rule] + (isLinked ? ', parts linked' : '');
}

export function Moran({ geometry, field, children }: ViewProps): ReactElement {
  const selection = useStore((state) => state.selection);
  const { regions, style } = useRecipe((recipe) => recipe);
  const [neighbourhood, setNeighbourhood] = useState<Neighbourhood>({
    rule: geometry.areas ? 'queen' : 'nearest',
    distance: null,
    count: 8,
    isLinked: false,
  });
  const [isCorrected, setCorrected] = useState(true);
  const [fieldName, setFieldName] = useState('moran_cluster');
  const query = useQuery(
    'computeAutocorrelation',
    field ? [field.values, neighbourhood, isCorrected] : null,
    {
      keys: [regions],
    },
  );
  const result = field && query.value;
  const [minDistance, setMinDistance] = useState<number>();
  if (result?.distance && neighbourhood.distance === null && result.distance !== minDistance)
    setMinDistance(result.distance);

  const chart = useMemo(
    () => result && createMoranChart(result, field.label, selection),
    [result, field, selection],
  );
  useMapOverride(
    useMemo(() => {
      if (!result) return null;
      const { fields, edges, added, distance } = result;
      const layer = createRowLayer(
        fields.find(({ name }) => name === fieldName)!,
        style.ramp,
      );
      const nodes = geometry.positions;
      const lines = added.map((link) => link.map((row): Position => [nodes.x[row], nodes.y[row]]));
      return {
        layer,
        picker: createLayerPicker(fields, layer.field, setFieldName),
        caption: `Of ${field.label}, with ${describeRule(neighbourhood, distance, geometry.unit)}. ${layer.field.description}`,
        marks: { lines, links: fieldName === 'part' && edges ? { nodes, ends: edges } : undefined },
      };
    }, [result, field, fieldName, style.ramp, geometry, neighbourhood]),
  );
  return (
    <>
      <section className="controls">
        {children}
        <NeighbourControls
          geometry={geometry}
          neighbourhood={neighbourhood}
          minDistance={minDistance}
          onChange={setNeighbourhood}
        />
        <Switch
          title="Allow for testing every row at once, so that fewer are marked by chance"
          label="Multiple-testing correction"
          checked={isCorrected}
          onChange={setCorrected}
        />
      </section>
      {result ? (
        <>
          <section className="narrow" aria-label="Global autocorrelation" data-pending={query.isPending}>
            <Metrics metrics={createMetrics(result)} />
            <div className="buttons">
              <SaveButton name="moran.csv" write={() => requestQuery('writeRowsCsv', [result.fields])} />
              <button
                title="Map the clusters, or the links between neighbours"
                className="small"
                onClick={() => setFieldName(fieldName === 'part' ? 'moran_cluster' : 'part')}
              >
                {fieldName === 'part' ? 'Show clusters' : 'Show neighbours'}
              </button>
            </div>
            <Notices notices={createNotices(result, field, geometry)} />
          </section>
          <ChartView chart={chart!} onBrush={(box) => selectWithin(box, result.scores, result.lags)} />
        </>
      ) : (
        <section>
          <QueryStatus query={query} />
        </section>
      )}
    </>
  );
}
