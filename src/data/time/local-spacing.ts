// Chooses the clock that defines the time steps: each row's local time, or elapsed time where UTC offsets vary.
import { DAY, HOUR } from '../cells/dates';
import { findSpacing, readSpacing, type Spacing, type Times } from './spacing';
import type { Timeline } from './timeline';
import type { TimeZone } from './zone';

export type LocalSpacing = Spacing & Pick<Timeline, 'fixedOffset'> & { isRegular: boolean };

/** `requestedStep` is the user's step length, or null for the data's own spacing. */
function chooseSpacing(times: Times, requestedStep: string | null): LocalSpacing {
  return requestedStep === null
    ? findSpacing(times)
    : { ...readSpacing(requestedStep, times), isRegular: true };
}

/** Local time skips or repeats an hour at a clock change, which would empty or merge steps of such a length. */
function needsElapsedTime({ scale, length }: Spacing): boolean {
  return scale === 'milliseconds' && (length <= HOUR || (length % DAY !== 0 && DAY % length !== 0));
}

/** `getTimes` gives the observations on the clock UTC + `fixedOffset` or, without it, in each row's local time. */
export function chooseLocalSpacing(
  getTimes: (fixedOffset?: number) => Times,
  zone: TimeZone | undefined,
  requestedStep: string | null,
): LocalSpacing {
  const localTimes = getTimes();
  if (!zone || zone.offsets.length === 1) return chooseSpacing(localTimes, requestedStep);

  const fixedOffset = zone.periods[0].offset;
  const elapsedTimes = getTimes(fixedOffset);
  const elapsedChoice = { ...chooseSpacing(elapsedTimes, requestedStep), fixedOffset };

  // Observations on a UTC schedule are evenly spaced in elapsed time, and less so in local time.
  const [local, elapsed] = [findSpacing(localTimes), findSpacing(elapsedTimes)];
  const followsUtc =
    elapsed.isRegular &&
    elapsed.scale === 'milliseconds' &&
    (!local.isRegular || (local.scale === 'milliseconds' && local.length < elapsed.length));
  if (followsUtc && zone.isMixed) return elapsedChoice;
  if (followsUtc && elapsedChoice.scale === 'milliseconds' && elapsedChoice.length === elapsed.length)
    return elapsed.length % DAY === 0
      ? chooseSpacing(localTimes, `${elapsed.length / DAY} days`)
      : { ...elapsed, fixedOffset };
  const localChoice = chooseSpacing(localTimes, requestedStep);
  return needsElapsedTime(localChoice) ? elapsedChoice : localChoice;
}
