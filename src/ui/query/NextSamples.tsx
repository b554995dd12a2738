import { useMemo, type ReactElement } from 'react';
import type { NextSamples as QueryResult } from '../../analysis/queries/next-samples';
import { MAX_SUGGESTED_SAMPLES } from '../../analysis/recipe/recipe';
import { formatPercentage } from '../../base/format';
import { writeCsv } from '../../data/write-csv';
import { writeGeoJson } from '../../data/write-geojson';
import { createShownLayer } from '../../map/shown-layer';
import type { Chart } from '../../models/result';
import { NumberField } from '../controls/NumberField';
import { SaveButton } from '../drawer/SaveButton';
import { useMapOverride } from '../drawer/tab';
import { QueryStatus } from '../drawer/QueryStatus';
import { useShownOutcome } from '../map/use-scene';
import ChartView from '../results/ChartView';
import { editQuestions, useRecipe } from '../state/store';
import { useQuery } from '../state/use-query';

function createChart({ reductions }: QueryResult): Chart {
  const [x, y] = [
    [0, ...reductions.map((_, i) => i + 1)],
    [0, ...reductions.map((fraction) => 100 * fraction)],
  ];
  return {
    name: 'reductions',
    title: 'Variance reduction',
    x: { label: 'New samples' },
    y: { label: 'Variance removed (%)' },
    series: (['line', 'dots'] as const).map((mark) => ({ label: '', mark, x, y })),
  };
}

export function NextSamples(): ReactElement {
  const sampleCount = useRecipe(({ questions }) => questions.samples);
  const query = useQuery('suggestSamples', [sampleCount], { waitFor: 'step' });
  const [result, outcome] = [query.value, useShownOutcome()];
  const chart = useMemo(() => result && createChart(result), [result]);
  const style = useRecipe((recipe) => recipe.style);
  useMapOverride(
    useMemo(() => {
      if (!result || !outcome) return null;
      const layer = createShownLayer(outcome, {
        ...style,
        layer: result.isOnLogScale ? 'log_sd' : 'sd',
        on: 'surface',
      });
      return { layer, marks: { numberedPoints: result.positions } };
    }, [result, outcome, style]),
  );
  return (
    <>
      <section className="controls">
        <NumberField
          title="How many sampling locations to propose"
          label="New samples"
          value={sampleCount}
          range={{ min: 1, max: 50, unit: '', integer: true }}
          limits={[1, MAX_SUGGESTED_SAMPLES]}
          onChange={(samples, isDragging) => editQuestions({ samples }, isDragging ? 'samples' : undefined)}
        />
        {result && (
          <>
            <p>
              These would remove {formatPercentage(result.reductions.at(-1)!, 2)} of the{' '}
              {result.isOnLogScale && 'log '}surface’s mean variance.
            </p>
            <p className="help">
              Each is the best location given those before it, so they are numbered in the order to take them.
            </p>
            <div className="buttons">
              <SaveButton name="next-samples.csv" write={() => writeCsv(result.table)} />
              <SaveButton
                name="next-samples.geojson"
                write={() => writeGeoJson(result.table, result.shapes)}
              />
            </div>
          </>
        )}
      </section>
      {chart ? (
        <ChartView chart={chart} />
      ) : (
        <section>
          <QueryStatus query={query} />
        </section>
      )}
    </>
  );
}
