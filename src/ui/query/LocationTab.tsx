import { useMemo, type ReactElement } from 'react';
import { createWorldToMapTransform } from '../../geo/plane-view';
import { createRowLayer } from '../../map/shown-layer';
import { Notices } from '../controls/Notices';
import { useMapOverride, type TabProps } from '../drawer/tab';
import { QueryStatus } from '../drawer/QueryStatus';
import { ChartSelector } from '../results/ChartSelector';
import { TableView } from '../results/Tables';
import { useStore } from '../state/store';
import { useQuery } from '../state/use-query';

/** Shows the model's explanation of the most recently clicked location. */
export default function LocationTab({ geometry: { plane } }: TabProps): ReactElement {
  const description = useStore(({ outcome }) => outcome?.result.examination);
  const target = useStore(({ subject }) => (subject && !('region' in subject) ? subject : null));
  const query = useQuery('examineClick', target && [target], { waitFor: 'fit' });
  const examination = target && query.value;
  useMapOverride(
    useMemo(() => {
      if (!target) return null;
      const [x, y] = 'location' in target ? createWorldToMapTransform(plane)(...target.location) : [];
      return {
        marks: x === undefined ? {} : { highlight: { x: Float64Array.of(x), y: Float64Array.of(y!) } },
        overlays: examination?.overlays,
        ...(examination?.field && {
          layer: createRowLayer(examination.field, null),
          caption: examination.field.description,
        }),
      };
    }, [target, plane, examination]),
  );
  if (!target) return <p className="help empty">Click a place on the map for {description}.</p>;
  if (!examination)
    return (
      <div className="tab-layout">
        <section>
          <QueryStatus query={query} />
        </section>
      </div>
    );
  return (
    <div className="tab-layout">
      {examination.charts.length > 0 && (
        <ChartSelector charts={examination.charts} isPending={query.isPending} />
      )}
      <section aria-label="About the place" data-pending={query.isPending}>
        <h3>{examination.name}</h3>
        <Notices notices={examination.notices ?? []} />
        {examination.tables.map((table) => (
          <div key={table.name} className="wide-table" tabIndex={0}>
            <TableView table={table} />
          </div>
        ))}
      </section>
    </div>
  );
}
