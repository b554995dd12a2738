import { useState, type ReactElement } from 'react';
import type { RegionEstimates } from '../../analysis/queries/regions';
import { countDigits, formatCount, formatInterval, formatNumber } from '../../base/format';
import { createTableFromRecords } from '../../data/table';
import { formatStepLabel, getStepTimestamp, type Timeline } from '../../data/time/timeline';
import { writeCsv } from '../../data/write-csv';
import { Notices } from '../controls/Notices';
import { Segmented } from '../controls/Segmented';
import { AddRegion } from '../drawer/AddRegion';
import { SaveButton } from '../drawer/SaveButton';
import type { TabProps } from '../drawer/tab';
import { QueryStatus } from '../drawer/QueryStatus';
import { useRecipe, useStore } from '../state/store';
import { useQuery } from '../state/use-query';

const LAYERS = { regions: 'My regions', areas: 'The data’s areas' };
const MAX_LISTED_REGIONS = 200;

function createCsv({ estimates, areaUnit, step }: RegionEstimates, timeline?: Timeline): string | Blob {
  const records = estimates.map(({ name, area, covered, mean, sd, lower, upper }) => ({
    name,
    ...(timeline && { time: getStepTimestamp(timeline, step!) }),
    [areaUnit === 'km²' ? 'area_km2' : 'area']: area,
    covered,
    mean,
    mean_sd: sd,
    mean_lower95: lower,
    mean_upper95: upper,
    total: mean * area,
    total_sd: sd * area,
    total_lower95: lower * area,
    total_upper95: upper * area,
  }));
  return writeCsv(createTableFromRecords(records));
}

function EstimateTable({ result }: { result: RegionEstimates }): ReactElement {
  const { estimates, areaUnit, notices, step } = result;
  const timeline = useStore(({ outcome }) => outcome?.time?.timeline);
  return (
    <>
      <table className="figures result-table" aria-label="Block kriging">
        {timeline && <caption>{formatStepLabel(timeline, step!)}</caption>}
        <thead>
          <tr>
            {['Region', `Area (${areaUnit})`, 'Mean', '95% interval', 'Total', '95% interval'].map(
              (title, i) => (
                <th key={i}>{title}</th>
              ),
            )}
          </tr>
        </thead>
        <tbody>
          {estimates.slice(0, MAX_LISTED_REGIONS).map(({ name, area, mean, lower, upper }, i) => (
            <tr key={i}>
              <th scope="row">{name}</th>
              <td>{formatNumber(area, 3)}</td>
              <td>{formatNumber(mean, countDigits(mean, upper - lower))}</td>
              <td>{formatInterval(lower, upper)}</td>
              <td>{formatNumber(mean * area)}</td>
              <td>{formatInterval(lower * area, upper * area)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <div className="buttons help">
        <SaveButton name="regions.csv" write={() => createCsv(result, timeline)} />
        The total is the mean times the area: it suits a value per {areaUnit.replace('units', 'unit')}.
        {estimates.length > MAX_LISTED_REGIONS &&
          ` The file has ${formatCount(estimates.length - MAX_LISTED_REGIONS, 'more region')}.`}
      </div>
      <Notices notices={notices} />
    </>
  );
}

export function RegionMeans({ geometry }: TabProps): ReactElement {
  const regions = useRecipe((recipe) => recipe.regions);
  const [layer, setLayer] = useState<keyof typeof LAYERS>('regions');
  const hasNoRegions = layer === 'regions' && regions.length === 0;
  const query = useQuery('computeRegionMeans', [layer], { keys: [regions], waitFor: 'step' });
  const result = query.isPending ? undefined : query.value;
  return (
    <>
      <section className="controls">
        {geometry.areas && (
          <Segmented
            title="Average over your own regions, or over the file’s areas"
            label="Regions"
            choices={LAYERS}
            current={layer}
            onChange={setLayer}
          />
        )}
        {layer === 'regions' && <AddRegion />}
        <p className="help">
          The surface’s mean and total over each region. The intervals allow for spatially correlated errors.
          Regions added here leave the fit as it is.
        </p>
      </section>
      <section className="wide-section" tabIndex={0}>
        <QueryStatus query={{ ...query, value: result }} />
        {result &&
          (hasNoRegions ? (
            <p className="help">Draw a region, or load a layer of polygons.</p>
          ) : (
            <EstimateTable result={result} />
          ))}
      </section>
    </>
  );
}
