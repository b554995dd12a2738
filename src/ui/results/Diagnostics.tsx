import { useDeferredValue, type ReactElement } from 'react';
import type { Metric } from '../../models/result';
import { Notices } from '../controls/Notices';
import { isFitOutdated } from '../map/use-scene';
import { useStore } from '../state/store';
import { ChartSelector } from './ChartSelector';
import { Metrics, TableView } from './Tables';

export function Diagnostics(): ReactElement {
  // The map has priority: during a drag, the charts may lag behind it.
  const outcome = useDeferredValue(useStore((state) => state.outcome));
  const data = useStore((state) => state.data);
  const isStale = useStore((state) => isFitOutdated(state) || state.preview !== null);
  const isWorking = useStore(({ status }) => status.kind === 'working');
  if (!outcome || !data?.geometry)
    return (
      <p className="help empty">
        The statistics and charts of the fit appear here
        {isWorking ? ' when it ends.' : '. Choose what to fit in the Model tab.'}
      </p>
    );

  const { result, surface } = outcome;
  const { unit } = data.geometry;
  const dataWarnings = data.notices.filter(({ level }) => level === 'warning');
  const rowCountMetric: Metric = {
    name: 'n',
    label: 'Rows fitted',
    help: `Of ${data.rows} in the file.`,
    value: result.rowsUsed,
  };
  return (
    <div className="diagnostics" data-outdated={isStale}>
      <section aria-label="Summary">
        <h3>Summary</h3>
        <Metrics
          metrics={[rowCountMetric, ...result.metrics.filter(({ isHeadline }) => isHeadline)]}
          unit={unit}
        />
        <details>
          <summary title="List the other measures of this fit">More statistics</summary>
          <Metrics metrics={result.metrics.filter(({ isHeadline }) => !isHeadline)} unit={unit} />
        </details>
      </section>
      <ChartSelector charts={result.charts} />
      <section aria-label="Tables and notices" tabIndex={0}>
        <Notices notices={[...dataWarnings, ...result.notices, ...surface.notices]} />
        {result.tables.map((table) => (
          <div key={table.name} className="wide-table" tabIndex={0}>
            <TableView table={table} />
          </div>
        ))}
      </section>
    </div>
  );
}
