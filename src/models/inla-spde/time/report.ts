// What a fit over time adds to the report.
import { formatCount, formatNumber } from '../../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../../base/notice';
import { formatStepDuration, type Timeline } from '../../../data/time/timeline';
import { isArrowhead } from '../../../numeric/solver';
import { AUTO, type Settings, type Value } from '../../parameters';
import type { SliderRange } from '../../result';
import type { HyperName, HyperSpace, Theta } from '../hyperparameters';
import type { InlaSettings } from '../parameters';
import type { Fitted } from '../posterior';
import { getOffsetSd } from './slice';

const NAMES = ['time_range', 'level_range', 'level_sd', 'lasting_range', 'lasting_sd', 'offset_sd'] as const;
/** With fewer steps, the dynamic and time-invariant fields are separated mostly by the priors. */
const MIN_INFORMATIVE_STEPS = 5;
/** Under this many steps, even the broadest features keep less than 0.18 of their correlation to the next. */
const MIN_RESOLVED_RANGE = 1;

export function resolveParametersOverTime(
  { latent, parts: { time } }: Fitted,
  getValue: (name: HyperName) => Value,
): Settings {
  return {
    ...Object.fromEntries(NAMES.map((name) => [name, getValue(name)])),
    site_offsets: time!.offsets > 0 ? 'joint' : time!.siteEffects ? 'apart' : 'off',
    solver: isArrowhead(latent.symbolic) ? 'arrowhead' : 'sparse',
  };
}

export function createSlidersOverTime(
  { count }: Timeline,
  lengths: SliderRange,
  sds: SliderRange,
  probabilities: SliderRange,
): Record<string, SliderRange> {
  const durations = { min: 0.5, max: Math.max(50, 4 * count), unit: 'steps' };
  return {
    time_range: durations,
    level_range: durations,
    level_sd: sds,
    lasting_range: lengths,
    lasting_sd: sds,
    offset_sd: sds,
    time_range_prior: durations,
    time_range_probability: probabilities,
  };
}

export function createNoticesOverTime(
  fitted: Fitted,
  mode: Theta,
  { free, fixedValues }: HyperSpace,
  settings: InlaSettings,
): Notice[] {
  const timeline = fitted.setup.data.timeline!;
  const notices: Notice[] = [];
  const range = Math.exp(mode.time_range!);
  if (timeline.count < MIN_INFORMATIVE_STEPS && fixedValues.time_range === undefined)
    notices.push(
      createWarningNotice(
        `With only ${formatCount(timeline.count, 'step')}, the data say little of the temporal correlation, so forecasts rest on the priors. ` +
          'Add steps, or fix time_range and level_range.',
      ),
    );
  if (range < MIN_RESOLVED_RANGE)
    notices.push(
      createInfoNotice(
        `The range in time, ${formatNumber(range, 2)} of a step of ${formatStepDuration(timeline)}, means that the dynamic field ` +
          'is nearly independent from step to step. The maps hold, but the field’s sd overstates how much it varies between steps this far apart.',
      ),
    );
  if (settings.offset_sd !== AUTO && settings.site_offsets === AUTO && mode.offset_sd === undefined)
    notices.push(
      createWarningNotice(
        'The sites have no jointly fitted random effects here, so offset_sd has no effect. Set site_offsets to joint to use it.',
      ),
    );
  if (fitted.parts.time!.siteEffects)
    notices.push(
      createInfoNotice(
        `The site random effects, with an sd of ${formatNumber(fitted.setup.scale.sd * getOffsetSd(fitted, mode), 3)}, were estimated separately and then taken as known. ` +
          'So the uncertainty of the time-invariant field, and of the effects of predictors that never change, is understated.',
      ),
    );
  else if (
    mode.offset_sd === undefined &&
    mode.lasting_range! <= (free.find(({ name }) => name === 'lasting_range')?.lower ?? NaN)
  )
    notices.push(
      createWarningNotice(
        'The time-invariant range stopped at the mesh’s edge: sites keep differences that are finer than the mesh, and the surface may overshoot between them. ' +
          'Add site random effects, or shorten the edge.',
      ),
    );
  return notices;
}
