import type { CSSProperties, ReactElement } from 'react';
import type { Classes, ColourScale } from '../../map/scale-types';
import { toCssColour } from '../../map/colour-scale';
import { layoutLegendTicks, getTierLabels } from '../../map/legend-ticks';
import type { ShownLayer } from '../../map/scene';

const GRADIENT_STOP_COUNT = 24;
const MAX_SWATCHES = 15;
/** The bar's dimensions in pixels. They must match the style sheet. */
const BAR_PIXELS = { length: 220, besideTiers: 186, row: 12, letter: 6.2, gap: 5 };

function Swatches({ swatches }: Required<Pick<ColourScale, 'swatches'>>): ReactElement {
  return (
    <ul className="swatches">
      {swatches.slice(0, MAX_SWATCHES).map(({ label, colour }) => (
        <li key={label}>
          <i style={{ background: colour }} />
          {label}
        </li>
      ))}
      {swatches.length > MAX_SWATCHES && <li>And {swatches.length - MAX_SWATCHES} more</li>}
    </ul>
  );
}

/** Returns a CSS background with `colours` as adjacent bands of equal width. */
export function createStepGradient(colours: string[]): string {
  const getEdge = (i: number): string => `${(100 * i) / colours.length}%`;
  return `linear-gradient(to right, ${colours.map((colour, i) => `${colour} ${getEdge(i)} ${getEdge(i + 1)}`).join()})`;
}

function createClassGradient({ colours }: Classes): string {
  return createStepGradient(colours.map((colour) => `rgb(${Array.from(colour).join(' ')})`));
}

function Bar({ scale }: { scale: ColourScale }): ReactElement {
  const stops = Array.from({ length: GRADIENT_STOP_COUNT + 1 }, (_, i) =>
    toCssColour(scale, i / GRADIENT_STOP_COUNT),
  );
  const background = scale.classes
    ? createClassGradient(scale.classes)
    : `linear-gradient(to right, ${stops.join()})`;
  const getLabelWidth = (label: string): number =>
    BAR_PIXELS.letter * label.replace(/[.,]/, '').length + BAR_PIXELS.gap;
  const length = scale.tiers ? BAR_PIXELS.besideTiers : BAR_PIXELS.length;
  const ticks = layoutLegendTicks(scale, getLabelWidth, (_, fraction) => fraction * length);
  const rows = Math.max(0, ...ticks.map(({ row }) => row));
  return (
    <div className="legend-bar" style={{ background, marginBottom: BAR_PIXELS.row * (2 + rows) }}>
      {scale.isCutBelow && <i className="below" style={{ background: stops[0] }} />}
      {scale.isCutAbove && <i className="above" style={{ background: stops[GRADIENT_STOP_COUNT] }} />}
      {ticks.map(({ label, position: fraction, row }) => (
        <span
          key={fraction}
          style={{
            left: `${100 * fraction}%`,
            paddingTop: 4 + BAR_PIXELS.row * row,
            backgroundSize: `1px ${4 + BAR_PIXELS.row * row}px`,
          }}
        >
          {label}
        </span>
      ))}
    </div>
  );
}

export function LegendBar({ scale }: { scale: ColourScale }): ReactElement {
  if (scale.swatches) return <Swatches swatches={scale.swatches} />;
  if (!scale.tiers) return <Bar scale={scale} />;
  const { title, limits } = getTierLabels(scale);
  const tiers = scale.tiers.slice(1).map((tier, i) => (
    <div key={i} className="tier" style={{ background: createClassGradient(tier) }}>
      <span>{limits[i]}</span>
    </div>
  ));
  return (
    <div className="tiers" role="group" aria-label="Value-suppressing palette">
      <p className="help">{title}</p>
      {tiers.reverse()}
      <Bar scale={scale} />
    </div>
  );
}

export function MaskKeys({ layer: { masks = [], scale } }: { layer: ShownLayer }): ReactElement[] {
  const style = {
    '--ramp': createStepGradient([0, 0.5, 1].map((fraction) => toCssColour(scale, fraction))),
  } as CSSProperties;
  return masks.map(({ cause, mark, label }) => (
    <p key={cause} className="mask-key">
      <i data-mark={mark} data-cause={cause} style={style} />
      {label}
    </p>
  ));
}
