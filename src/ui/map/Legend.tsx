import { ChevronDown, ChevronUp, Lock } from 'lucide-react';
import { useMemo, useState, type ReactElement } from 'react';
import { formatStepLabel, type Timeline } from '../../data/time/timeline';
import { getLegendTitle } from '../../map/legend-title';
import type { ShownLayer } from '../../map/scene';
import { IconButton } from '../controls/IconButton';
import { useStore } from '../state/store';
import { MaskKeys, LegendBar } from './LegendBar';
import { isMapOutdated } from './use-scene';

export function Legend({ layer, timeline }: { layer: ShownLayer; timeline?: Timeline }): ReactElement {
  const { field, scale, surface, observed, scaling, step } = layer;
  const isOutdated = useStore(isMapOutdated);
  const isIdle = useStore(({ status }) => status.kind !== 'working');
  const hasFit = useStore(({ outcome }) => outcome !== null);
  const isInterim = useStore(({ interim }) => interim !== null && interim.surface === surface);
  const isRaster = useStore(({ data }) => Boolean(data?.geometry?.raster));
  const hasAreas = useStore(({ data }) => Boolean(data?.geometry?.areas));
  const hasMissingValues = useMemo(
    () => (layer.rowValues ?? observed.values).some(Number.isNaN),
    [layer.rowValues, observed],
  );
  const [isCollapsed, setCollapsed] = useState(false);
  return (
    <figure className="legend floating" aria-label="Legend" data-folded={isCollapsed}>
      <IconButton
        label={isCollapsed ? 'Unfold' : 'Fold'}
        title="Fold the legend to see the map beneath it, or unfold it"
        icon={isCollapsed ? ChevronUp : ChevronDown}
        onClick={() => setCollapsed(!isCollapsed)}
      />
      <figcaption>
        {getLegendTitle(layer)}
        {scale.isLocked && <Lock size={11} role="img" aria-label="The scale is locked" />}
      </figcaption>
      {timeline && step !== undefined && (
        <p className="when">
          {formatStepLabel(timeline, step)}
          {step >= timeline.count && <b className="badge">Forecast</b>}
        </p>
      )}
      <LegendBar scale={scale} />
      <MaskKeys layer={layer} />
      <p className="help">{field.description}</p>
      {scaling?.lockedFor && <p className="badge">The scale locked for {scaling.lockedFor} is not used</p>}
      {hasMissingValues && !(surface && isRaster) && (!timeline || (hasAreas && !surface)) && (
        <p className="help swatch" data-clear={isRaster}>
          {hasFit ? 'Missing or left out' : 'Missing'}
        </p>
      )}
      {isInterim && <p className="badge">Still fitting</p>}
      {isOutdated && <p className="badge">Out of date</p>}
      {!isOutdated && isIdle && surface && !surface.isFinal && !timeline && (
        <p className="badge">Coarse preview</p>
      )}
    </figure>
  );
}
