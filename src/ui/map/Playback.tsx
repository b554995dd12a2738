import { Pause, Play } from 'lucide-react';
import { useEffect, useMemo, useState, type ReactElement } from 'react';
import type { InterimView } from '../../analysis/views/views';
import type { Outcome } from '../../analysis/project/project';
import type { Style } from '../../analysis/recipe/style';
import { createExtraSurfaceLayer, createRowLayer } from '../../map/shown-layer';
import { applyLayerStyle } from '../../map/styled-layer';
import { IconButton } from '../controls/IconButton';
import { useTemporaryMapOverride } from '../drawer/tab';
import type { MapOverride } from '../state/state';
import { setShowsMultiples, showDrawerTab, useStore } from '../state/store';
import { useQuery } from '../state/use-query';
import { useLayerStyle } from './use-scene';

const MILLISECONDS_PER_STAGE = 220;

/** The colour scale is that of the finished fit, so that it is the same at every stage. */
function createStageOverride(
  view: InterimView,
  caption: string,
  outcome: Outcome,
  style: Style,
): MapOverride {
  const { surface, overlays } = view;
  if (!surface) return { overlays };
  const [field] = surface.fields;
  const finalField = outcome.surface.fields.find(({ name }) => name === field.name) ?? field;
  const { scale, scaling } = applyLayerStyle(
    createRowLayer(finalField, style.ramp),
    style,
    outcome.result.roles,
  );
  const layer = createExtraSurfaceLayer(field, surface, outcome.result.fields[0], scale);
  return { layer: { ...layer, scaling, hidesRows: true }, overlays, caption: `While learning: ${caption}.` };
}

/** The shown stage of one fit. It is reset by another fit, or when another drawer tab opens. */
interface PlaybackPosition {
  outcome: Outcome;
  stage: number;
  isPlaying: boolean;
}

function Stages({ outcome, stages }: { outcome: Outcome; stages: string[] }): ReactElement {
  const [position, setPosition] = useState<PlaybackPosition | null>(null);
  const isVisible = useStore(({ drawer, status }) => drawer === 'diagnostics' && status.kind === 'done');
  if (position && (position.outcome !== outcome || !isVisible)) setPosition(null);
  const style = useLayerStyle();
  const isFitted = useStore(({ status }) => status.kind === 'done');
  const { value, errorMessage } = useQuery('replayStage', position && [position.stage], { waitFor: 'fit' });
  const view = position && value;
  useTemporaryMapOverride(
    useMemo(
      () => (view ? createStageOverride(view, stages[view.stage], outcome, style) : null),
      [view, stages, outcome, style],
    ),
  );

  // The next stage waits until this one is drawn, so that a slow machine skips none.
  useEffect(() => {
    if (!position?.isPlaying || view?.stage !== position.stage) return;
    const stage = position.stage + 1;
    const timer = setTimeout(
      () => setPosition(stage < stages.length ? { ...position, stage } : null),
      MILLISECONDS_PER_STAGE,
    );
    return () => clearTimeout(timer);
  }, [position, view, stages]);

  function goToStage(stage: number, isPlaying = false): void {
    showDrawerTab('diagnostics');
    setShowsMultiples(false);
    setPosition(stage < stages.length ? { outcome, stage, isPlaying } : null);
  }

  const caption = position ? stages[position.stage] : 'The finished fit';
  return (
    <section className="time-bar playback" aria-label="Playback">
      <IconButton
        label={position?.isPlaying ? 'Pause the stream' : 'Play the stream'}
        title="Watch the map change as the model took in its rows, or pause it"
        icon={position?.isPlaying ? Pause : Play}
        disabled={!isFitted}
        onClick={() => goToStage(position?.stage ?? 0, !position?.isPlaying)}
      />
      <output>{(position && errorMessage) || caption}</output>
      <div className="track">
        <input
          title="Go back and forth through what the model had learned"
          type="range"
          aria-label="Playback slider"
          aria-valuetext={caption}
          max={stages.length}
          value={position?.stage ?? stages.length}
          disabled={!isFitted}
          onChange={(event) => goToStage(event.target.valueAsNumber)}
        />
      </div>
    </section>
  );
}

/** Plays back how a streaming model learned. */
export function Playback(): ReactElement | null {
  const outcome = useStore((state) => state.outcome);
  const stages = outcome?.result.stages;
  return stages?.length ? <Stages outcome={outcome!} stages={stages} /> : null;
}
