import { useMemo, useState, type ReactElement } from 'react';
import { createTimeColumns } from '../../analysis/exports/outputs';
import type { SeriesSubject, TimeSeries } from '../../analysis/time/series';
import { writeCsv } from '../../data/write-csv';
import type { Timeline } from '../../data/time/timeline';
import { createWorldToMapTransform } from '../../geo/plane-view';
import type { Chart, Series as Marks } from '../../models/result';
import { findIndicesWhere } from '../../numeric/matrix';
import { Notices } from '../controls/Notices';
import { Select } from '../controls/Select';
import { AddRegion } from '../drawer/AddRegion';
import { SaveButton } from '../drawer/SaveButton';
import { useMapOverride, type TabProps } from '../drawer/tab';
import { QueryStatus } from '../drawer/QueryStatus';
import { ChartSelector } from '../results/ChartSelector';
import { TableView } from '../results/Tables';
import { setSubject, useRecipe, useStore } from '../state/store';
import { useQuery } from '../state/use-query';
import { ExceedanceRunResult, ExceedanceRunControls, useRunQuery } from './ExceedanceRuns';

const CLICKED = 'clicked';

function createChart(timeSeries: TimeSeries, response: string, threshold: number | null): Chart {
  const { name, mean, lower, upper, observations } = timeSeries;
  const x = [...mean.keys()];
  const observedSteps = findIndicesWhere(x.length, (step) => !Number.isNaN(observations[step]));
  const series: Marks[] = [
    { label: '95% interval', mark: 'band', x, y: [...lower], top: [...upper] },
    { label: 'Estimate', mark: 'line', x, y: [...mean] },
  ];
  if (observedSteps.length > 0)
    series.push({
      label: 'Observations',
      mark: 'dots',
      x: observedSteps,
      y: observedSteps.map((step) => observations[step]),
      radius: 1.8,
    });
  if (threshold !== null)
    series.push({
      label: 'Threshold',
      mark: 'dashed',
      tone: 2,
      x: [0, x.length - 1],
      y: [threshold, threshold],
    });
  return {
    name: 'series_of_subject',
    title: name,
    x: { label: '', isTime: true },
    y: { label: response },
    series,
  };
}

function createCsv(
  { mean, lower, upper, observations }: TimeSeries,
  timeline: Timeline,
  probabilities?: Float64Array,
): string | Blob {
  const numericColumns = {
    mean,
    lower95: lower,
    upper95: upper,
    observed: observations,
    ...(probabilities && { spell_chance: probabilities }),
  };
  const columns = Object.entries(numericColumns).map(([name, values]) => ({
    name,
    type: 'number' as const,
    values,
  }));
  return writeCsv({
    rows: mean.length,
    columns: [
      ...createTimeColumns(
        timeline,
        mean.map((_, step) => step),
      ),
      ...columns,
    ],
  });
}

/** Returns the most recently clicked or chosen subject, and its region index. A newly drawn region replaces it. */
function useSubject(): [SeriesSubject | null, number | null] {
  const regions = useRecipe((recipe) => recipe.regions);
  const storedSubject = useStore((state) => state.subject);
  const [previous, setPrevious] = useState({
    count: regions.length,
    superseded: null as typeof storedSubject,
  });
  if (previous.count !== regions.length) setPrevious({ count: regions.length, superseded: storedSubject });
  const current = storedSubject === previous.superseded ? null : storedSubject;
  const index = current ? ('region' in current ? current.region : null) : regions.length - 1;
  const region = index === null ? undefined : regions[index];
  const clicked = current && !('region' in current) ? current : null;
  return [useMemo(() => clicked ?? (region ? { region } : null), [clicked, region]), region ? index : null];
}

export default function Series({ geometry: { plane } }: TabProps): ReactElement {
  const regions = useRecipe((recipe) => recipe.regions);
  const response = useRecipe(({ roles }) => roles.response[0]);
  const timeline = useStore(({ outcome }) => outcome?.time?.timeline);
  const [subject, regionIndex] = useSubject();
  const query = useQuery('computeSeries', subject && [subject, false], { waitFor: 'fit' });
  const needsPaths = subject && !query.isPending && query.value?.hasPaths;
  const pathsQuery = useQuery('computeSeries', needsPaths ? [subject, true] : null, { waitFor: 'fit' });
  const timeSeries = (!pathsQuery.isPending && pathsQuery.value) || query.value;
  const runQuery = useRunQuery(timeSeries, timeline);
  const threshold = runQuery.runs ? runQuery.threshold : null;
  const charts = useMemo(() => {
    if (!timeSeries) return [];
    const modelCharts = timeSeries.explanation?.charts ?? [];
    return modelCharts.some(({ x }) => x.isTime)
      ? modelCharts
      : [createChart(timeSeries, response, threshold), ...modelCharts];
  }, [timeSeries, response, threshold]);
  useMapOverride(
    useMemo(() => {
      if (!subject || !('location' in subject)) return null;
      const [x, y] = createWorldToMapTransform(plane)(...subject.location);
      return { marks: { highlight: { x: Float64Array.of(x), y: Float64Array.of(y) } } };
    }, [subject, plane]),
  );
  const options = regions.map(({ name }, i) => ({ value: String(i), label: name }));
  return (
    <div className="tab-layout series">
      <section className="controls">
        {regions.length > 0 && (
          <Select
            title="The site or region whose values are charted over time"
            label="Series of"
            value={regionIndex === null ? CLICKED : String(regionIndex)}
            options={
              regionIndex === null ? [{ value: CLICKED, label: 'The clicked place' }, ...options] : options
            }
            onChange={(value) => setSubject({ region: Number(value) })}
          />
        )}
        <AddRegion />
        {timeSeries?.hasPaths ? (
          <ExceedanceRunControls runQuery={runQuery} isRegion={regionIndex !== null} />
        ) : (
          <p className="help">
            Click a place on the map for its series, or draw a region for the series of its mean.
          </p>
        )}
      </section>
      {timeSeries && timeline ? (
        <>
          <ChartSelector charts={charts} isPending={query.isPending} />
          <section
            className={timeSeries.explanation?.tables.length ? undefined : 'narrow'}
            aria-label="About the series"
            data-pending={query.isPending}
          >
            {needsPaths && <QueryStatus query={{ ...pathsQuery, value: undefined }} />}
            {timeSeries.paths && <ExceedanceRunResult runQuery={runQuery} timeline={timeline} />}
            {timeSeries.explanation?.tables.map((table) => (
              <div key={table.name} className="wide-table" tabIndex={0}>
                <TableView table={table} />
              </div>
            ))}
            <Notices notices={timeSeries.notices} />
            <div className="buttons">
              <SaveButton
                name="series.csv"
                write={() => createCsv(timeSeries, timeline, runQuery.runs?.endingAt)}
              />
            </div>
          </section>
        </>
      ) : (
        <section>{subject && <QueryStatus query={query} />}</section>
      )}
    </div>
  );
}
