// The dates of a figure's panels, and the steps that they select on a timeline.
import { formatList } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import {
  findStep,
  MAX_TIME_STEPS,
  MAX_FORECAST_STEPS,
  getStepTimestamp,
  type Timeline,
} from '../../data/time/timeline';
import type { Layout } from '../recipe/layout';
import type { TimeIndex } from './time-view';

type Timestamp = ReturnType<typeof getStepTimestamp>;

const DEFAULT_PANEL_COUNT = 6;

/** Evenly spaced over the observations. */
function listDefaultSteps({ count }: Timeline): number[] {
  const length = Math.min(DEFAULT_PANEL_COUNT, count);
  return Array.from({ length }, (_, i) => Math.round((i * (count - 1)) / Math.max(1, length - 1)));
}

/** The layout with its step indices converted to timestamps, which stay valid on another timeline. */
export function convertStepsToDates(layout: Layout, timeline: Timeline): Layout {
  if (layout.dates?.length || layout.steps.length === 0) return layout;
  const dates = layout.steps.map(
    (step) => getStepTimestamp(timeline, Math.min(step, MAX_TIME_STEPS + MAX_FORECAST_STEPS)) ?? step,
  );
  return { ...layout, steps: [], dates };
}

export function listPanelDates(layout: Layout, { timeline }: TimeIndex): Timestamp[] {
  const { dates } = convertStepsToDates(layout, timeline);
  return dates?.length ? dates : listDefaultSteps(timeline).map((step) => getStepTimestamp(timeline, step));
}

/** Distinct steps in the order of `dates`; the default steps if no date is on the timeline. */
export function resolvePanelSteps(dates: Timestamp[], timeIndex: TimeIndex, notices: Notice[]): number[] {
  const steps = dates.map((date) => findStep(timeIndex.timeline, date));
  const isInRange = (step: number): boolean => step >= 0 && step < timeIndex.steps;
  const omitted = dates.filter((_, i) => !isInRange(steps[i])).map(String);
  if (omitted.length > 0)
    notices.push(
      createWarningNotice(
        `The figure leaves out dates before the first step or past the last forecast: ${formatList(omitted)}.`,
      ),
    );
  const distinct = [...new Set(steps.filter(isInRange))];
  if (distinct.length + omitted.length < dates.length)
    notices.push(createInfoNotice('Dates that fall in the same time step share one panel.'));
  return distinct.length > 0 ? distinct : listDefaultSteps(timeIndex.timeline);
}
