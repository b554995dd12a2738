import type { ReactElement } from 'react';
import { formatCell, formatMetric } from '../../base/format';
import { getClusterColour, applyPalette } from '../../map/cluster-colours';
import type { Metric, ResultTable } from '../../models/result';
import { useRecipe, useStore } from '../state/store';

export function Metrics({ metrics, unit = '' }: { metrics: Metric[]; unit?: string }): ReactElement {
  return (
    <table className="figures">
      <tbody>
        {metrics.map((metric) => (
          <tr key={metric.name} title={metric.help}>
            <th scope="row">{metric.label}</th>
            <td>{formatMetric(metric, unit)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function ClusterMark({ cluster }: { cluster: number }): ReactElement {
  const palette = useRecipe(({ style }) => style.palette);
  const background = useStore(({ outcome }) => getClusterColour(applyPalette(outcome, palette), cluster));
  return <i className="cluster-mark" style={{ background }} />;
}

export function TableView({ table }: { table: ResultTable }): ReactElement {
  return (
    <table className="figures result-table">
      <caption>{table.title}</caption>
      <thead>
        <tr>
          {table.columns.map((column) => (
            <th key={column}>{column}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {table.rows.map(([name, ...cells], row) => (
          <tr key={row}>
            <th scope="row">
              {table.clusters && <ClusterMark cluster={table.clusters[row]} />}
              {formatCell(name)}
            </th>
            {cells.map((cell, i) => (
              <td key={i}>{formatCell(cell)}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
