import { lazy, Suspense, useState, type ReactElement } from 'react';
import type { Chart } from '../../models/result';

const ChartView = lazy(() => import('./ChartView'));

/** Shows one of `charts`, with a selector if there are several. */
export function ChartSelector({ charts, isPending }: { charts: Chart[]; isPending?: boolean }): ReactElement {
  const [name, setName] = useState('');
  const chart = charts.find((candidate) => candidate.name === name) ?? charts[0];
  if (!chart) return <div />;
  const selector = (
    <select
      title="Choose which chart of the fit is shown"
      aria-label="Chart"
      value={chart.name}
      onChange={(event) => setName(event.target.value)}
    >
      {charts.map((item) => (
        <option key={item.name} value={item.name}>
          {item.title}
        </option>
      ))}
    </select>
  );
  return (
    <Suspense fallback={<div />}>
      <ChartView chart={chart} heading={charts.length > 1 ? selector : undefined} isPending={isPending} />
    </Suspense>
  );
}
