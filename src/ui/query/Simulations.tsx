import { ChevronLeft, ChevronRight, Pause, Play } from 'lucide-react';
import { useEffect, useMemo, useState, type ReactElement } from 'react';
import { createExtraSurfaceLayer } from '../../map/shown-layer';
import { applyLayerStyle } from '../../map/styled-layer';
import { IconButton } from '../controls/IconButton';
import { useMapOverride } from '../drawer/tab';
import { QueryStatus } from '../drawer/QueryStatus';
import { useLayerStyle, useRoles } from '../map/use-scene';
import { useFinishedOutcome, useQuery } from '../state/use-query';

const MILLISECONDS_PER_FRAME = 600;

export function Simulations(): ReactElement {
  const [index, setIndex] = useState(0);
  const [isPlaying, setPlaying] = useState(false);
  const query = useQuery('getSimulation', [index], { waitFor: 'step' });
  const [result, observed] = [query.value, useFinishedOutcome()?.result.fields[0]];
  const [style, roles] = [useLayerStyle(), useRoles()];
  useMapOverride(
    useMemo(() => {
      if (!result || !observed) return null;
      const [field] = result.surface.fields;
      return {
        layer: applyLayerStyle(
          createExtraSurfaceLayer(field, result.surface, observed),
          style,
          roles,
          result.typical,
        ),
      };
    }, [result, observed, style, roles]),
  );
  useEffect(() => {
    if (!isPlaying || !result) return;
    const timer = setTimeout(
      () => setIndex((previousIndex) => (previousIndex + 1) % result.count),
      MILLISECONDS_PER_FRAME,
    );
    return () => clearTimeout(timer);
  }, [isPlaying, result]);

  return (
    <section>
      <QueryStatus query={query} />
      {result && (
        <>
          <div className="buttons">
            <IconButton
              label="Previous simulation"
              title="Show the simulated surface before this one"
              icon={ChevronLeft}
              onClick={() => setIndex((index + result.count - 1) % result.count)}
            />
            <IconButton
              label={isPlaying ? 'Pause' : 'Play'}
              title="Run through the simulations. What flickers is uncertain"
              icon={isPlaying ? Pause : Play}
              onClick={() => setPlaying(!isPlaying)}
            />
            <IconButton
              label="Next simulation"
              title="Show another surface that the data allow"
              icon={ChevronRight}
              onClick={() => setIndex((index + 1) % result.count)}
            />
            <strong>
              Simulation {index + 1} of {result.count}
            </strong>
          </div>
          <p className="help">
            The estimate is the average of many such surfaces, and so smoother than the truth. Believe the
            features that stay as you flip through; those that come and go are not settled by the data.
          </p>
        </>
      )}
    </section>
  );
}
