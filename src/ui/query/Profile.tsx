import { useMemo, type ReactElement } from 'react';
import type { Profile as QueryResult } from '../../analysis/queries/profile';
import { createTableFromRecords } from '../../data/table';
import { writeCsv } from '../../data/write-csv';
import { createWorldToMapTransform } from '../../geo/plane-view';
import type { Chart } from '../../models/result';
import { Notices } from '../controls/Notices';
import { SaveButton } from '../drawer/SaveButton';
import { useMapOverride, type TabProps } from '../drawer/tab';
import { QueryStatus } from '../drawer/QueryStatus';
import ChartView from '../results/ChartView';
import { setTool, useRecipe } from '../state/store';
import { useQuery } from '../state/use-query';

function createChart({ distance, mean, lower, upper }: QueryResult, response: string, unit: string): Chart {
  const x = [...distance];
  return {
    name: 'profile',
    title: 'Profile',
    x: { label: `Distance from point 1 (${unit})` },
    y: { label: response },
    series: [
      { label: '95% interval', mark: 'band', x, y: [...lower], top: [...upper] },
      { label: 'Estimate', mark: 'line', x, y: [...mean] },
    ],
  };
}

function createCsv({ distance, mean, lower, upper }: QueryResult): string | Blob {
  return writeCsv(
    createTableFromRecords(
      Array.from(distance, (pointDistance, i) => ({
        distance: pointDistance,
        mean: mean[i],
        lower95: lower[i],
        upper95: upper[i],
      })),
    ),
  );
}

export function Profile({ geometry: { plane, unit } }: TabProps): ReactElement {
  const line = useRecipe(({ questions }) => questions.line);
  const response = useRecipe(({ roles }) => roles.response?.[0]);
  const query = useQuery('computeProfile', line && [line], { waitFor: 'step' });
  const profileResult = query.value;
  const chart = useMemo(
    () => profileResult && createChart(profileResult, response, unit),
    [profileResult, response, unit],
  );
  useMapOverride(
    useMemo(() => {
      if (!line) return null;
      const mapLine = line.map((position) => createWorldToMapTransform(plane)(...position));
      const [x, y] = [0, 1].map((axis) => Float64Array.of(mapLine[0][axis], mapLine.at(-1)![axis]));
      return { marks: { lines: [mapLine], numberedPoints: { x, y } } };
    }, [line, plane]),
  );
  return (
    <>
      <section className="controls">
        <div className="buttons">
          <button
            title="Draw a line on the map, to chart the surface along it"
            onClick={() => setTool({ kind: 'line' })}
          >
            {line ? 'Draw another line' : 'Draw a line'}
          </button>
          {profileResult && <SaveButton name="profile.csv" write={() => createCsv(profileResult)} />}
        </div>
        <p className="help">The surface along a line, with its 95% interval at each place.</p>
        <Notices notices={profileResult?.notices ?? []} />
      </section>
      {chart ? <ChartView chart={chart} /> : <section>{line && <QueryStatus query={query} />}</section>}
    </>
  );
}
