// A figure's default title, caption and credits.
import { describeFit, describeStep } from '../analysis/views/captions';
import { formatAsSentence, formatList } from '../base/format';
import { describeLabelZone, formatZoneSuffix, formatStepLabel } from '../data/time/timeline';
import { getLegendTitle } from '../map/legend-title';
import { getDots } from '../map/rows';
import { CLUSTER } from '../models/result';
import type { Panel, FigureSource } from './panels';

function isOverDates(panels: Panel[]): boolean {
  return new Set(panels.map(({ scene }) => scene.timeSlice?.step)).size > 1;
}

export function getDefaultTitle(
  { recipe: { layout, roles }, override }: FigureSource,
  panels: Panel[],
): string {
  const { label, name } = panels[0].scene.layer.field;
  const [response] = roles.response;
  const isPlain = override !== undefined || label.includes(response);
  if (panels.length === 1 || isOverDates(panels))
    return isPlain ? label : `${name === CLUSTER ? 'Clusters' : label} in the model of ${response}`;
  if (layout.panels === 'uncertainty') return `${label} and its uncertainty`;
  return layout.panels === 'coefficients' ? `Local effects on ${response}` : `Maps of ${response}`;
}

/** Every map of a time step states its date and time zone. */
export function formatDateSuffix({ outcome }: FigureSource, panels: Panel[]): string {
  const step = panels.find(({ scene }) => scene.layer.step !== undefined)?.scene.layer.step;
  const { timeline } = outcome.result;
  if (!timeline || step === undefined) return '';
  if (!isOverDates(panels)) return describeStep(outcome.result, step) + formatZoneSuffix(timeline);
  const zone = describeLabelZone(timeline);
  return zone ? `, dates in ${zone}` : '';
}

export function getPanelHeading({ scene: { layer, timeSlice } }: Panel, panels: Panel[]): string {
  if (!isOverDates(panels)) return getLegendTitle(layer);
  const {
    step,
    timeIndex: { timeline },
  } = timeSlice!;
  return `${formatStepLabel(timeline, step)}${step >= timeline.count ? ' (forecast)' : ''}`;
}

export function getDefaultCaption({ override, outcome, recipe }: FigureSource, panels: Panel[]): string {
  if (override?.caption !== undefined) return override.caption;
  const hasSamples = panels.some(({ scene }) => getDots(scene)?.isOverSurface);
  const omitted = panels.find(({ scene }) => scene.layer.surface?.omittedPredictors)?.scene.layer.surface!
    .omittedPredictors;
  const omission = omitted
    ? ` Between the rows, the response is mapped by a second fit without ${formatList(omitted)}.`
    : '';
  return describeFit(outcome.result, recipe) + omission + (hasSamples ? ' Dots mark the samples.' : '');
}

export function formatCredits(...credits: (string | false)[]): string {
  return [...credits, 'Made with Isopleth']
    .flatMap((credit) => (credit ? [formatAsSentence(credit)] : []))
    .join(' ');
}
