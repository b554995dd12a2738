import { useMemo, useState, type ReactElement } from 'react';
import { shallow } from 'zustand/shallow';
import type { Exceedance } from '../../analysis/queries/exceedance';
import { formatInterval, formatNumber, formatPercentage } from '../../base/format';
import { createExtraSurfaceLayer } from '../../map/shown-layer';
import { Notices } from '../controls/Notices';
import { useMapOverride } from '../drawer/tab';
import { QueryStatus } from '../drawer/QueryStatus';
import { useStore } from '../state/store';
import { selectRequestedStep } from '../state/time';
import { useFinishedOutcome, useQuery } from '../state/use-query';
import { ThresholdField, useThreshold } from './ThresholdField';

function AreaAbove({
  result: { expected, mapped, interval, areaUnit, notices, threshold },
}: {
  result: Exceedance;
}): ReactElement {
  return (
    <>
      <h3>Area above {formatNumber(threshold, 6)}</h3>
      <p className="key-value">
        {formatNumber(expected, 3)} {areaUnit}
      </p>
      {interval && (
        <p>
          95% interval: {formatInterval(...interval, 3)} {areaUnit}
        </p>
      )}
      <p className="help">
        That is {formatPercentage(expected / mapped)} of the {formatNumber(mapped, 3)} {areaUnit} mapped. It
        is the expected area, summed from the probabilities
        {interval && ', and its interval comes from conditional simulations'}.
      </p>
      <Notices notices={notices} />
    </>
  );
}

export function Threshold(): ReactElement {
  const threshold = useThreshold();
  const step = useStore(selectRequestedStep);

  // During a drag, each request is allowed to finish, and then the newest value is requested.
  const [requested, setRequested] = useState({ threshold, step });
  const query = useQuery('computeExceedance', [requested.threshold, false], {
    keys: [requested.step],
    waitFor: 'fit',
  });
  if (!query.isPending && !shallow(requested, { threshold, step })) setRequested({ threshold, step });
  // The interval requires simulations, so it is a second query that the map does not wait for.
  const simulated = useQuery(
    'computeExceedance',
    query.isPending || !query.value ? null : [requested.threshold, true],
    {
      waitFor: 'step',
    },
  );

  const [result, outcome] = [query.value, useFinishedOutcome()];
  useMapOverride(
    useMemo(
      () =>
        result &&
        outcome && {
          layer: createExtraSurfaceLayer(
            result.field,
            { ...outcome.surface, step: result.step },
            outcome.result.fields[0],
          ),
          threshold: result.threshold,
        },
      [result, outcome],
    ),
  );
  return (
    <>
      <section className="controls">
        <ThresholdField />
        <p className="help">The map shows how likely the surface is to lie above this value.</p>
      </section>
      <section aria-label="Area above the threshold">
        <QueryStatus query={query} />
        {result && <AreaAbove result={(!simulated.isPending && simulated.value) || result} />}
        {result && !query.isPending && <QueryStatus query={{ ...simulated, value: undefined }} />}
      </section>
    </>
  );
}
