// Fetches the frame for the time slider's step, and advances the slider during playback. It never refits.
import type { AnalysisClient } from '../../../workers/client';
import type { Outcome } from '../../analysis/project/project';
import { getErrorMessage } from '../../base/errors';
import { clamp } from '../../numeric/statistics';
import { getProject, endGesture, getState, setFrame, setTimePlaying, showAlert, useStore } from './store';
import type { SystemClock, TimerId } from './system-clock';
import { selectTimeIndex, selectFrame, goToStep, selectRequestedStep } from './time';

/** The surface's resolution while the slider moves. The full surface follows after `IDLE_MILLISECONDS`. */
const MOVING_RESOLUTION = 112;
const IDLE_MILLISECONDS = 180;
/** The target duration of a whole playback, and the limits on the duration of one step. */
const PLAYBACK_MILLISECONDS = { total: 15_000, minStep: 70, maxStep: 600 };

export class TimeController {
  private isFetching = false;
  private idleTimer?: TimerId;
  private playbackTimer?: TimerId;

  constructor(
    private readonly client: AnalysisClient,
    private readonly clock: SystemClock,
  ) {}

  start(): void {
    useStore.subscribe((state, previous) => {
      if (!state.isPlaying) this.clock.clearTimeout(this.playbackTimer);
      const keys = ['frame', 'status', 'isPlaying'] as const;
      const hasChanged =
        selectRequestedStep(state) !== selectRequestedStep(previous) ||
        keys.some((key) => state[key] !== previous[key]);
      // The fit controller must react first, so that a new recipe is not mistaken for a fitted one.
      if (hasChanged) queueMicrotask(() => this.synchroniseFrame());
    });
  }

  setPlaying(isPlaying: boolean): void {
    this.clock.clearTimeout(this.playbackTimer);
    setTimePlaying(isPlaying);
    if (!isPlaying) return endGesture();
    const state = getState();
    const shouldRewind =
      getProject().recipe.style.step === null ||
      selectRequestedStep(state) === selectTimeIndex(state)!.steps - 1;
    if (shouldRewind) goToStep(0, true);
    this.scheduleAdvance(PLAYBACK_MILLISECONDS.minStep);
  }

  private scheduleAdvance(delay: number): void {
    this.playbackTimer = this.clock.setTimeout(() => this.advancePlayback(), delay);
  }

  private advancePlayback(): void {
    const state = getState();
    const [stepCount, step] = [selectTimeIndex(state)?.steps, selectRequestedStep(state)!];
    if (stepCount === undefined || step === stepCount - 1) return this.setPlaying(false);
    // Playback waits for each frame, so that no step is skipped.
    if (!state.outcome || (!this.isFetching && state.status.kind !== 'working')) goToStep(step + 1, true);
    const { total, minStep, maxStep } = PLAYBACK_MILLISECONDS;
    this.scheduleAdvance(clamp(total / stepCount, minStep, maxStep));
  }

  private synchroniseFrame(): void {
    const state = getState();
    const { outcome, status, isPlaying, history } = state;
    this.clock.clearTimeout(this.idleTimer);
    if (this.isFetching || !outcome?.time || status.kind !== 'done' || !history.present) return;
    const { cells } = history.present.recipe;
    const { step, isFinal } = (selectFrame(state) ?? outcome).surface;
    if (step !== selectRequestedStep(state))
      void this.fetchFrame(outcome, Math.min(MOVING_RESOLUTION, cells));
    else if (!isFinal && !isPlaying)
      this.idleTimer = this.clock.setTimeout(() => this.fetchFrame(outcome, cells), IDLE_MILLISECONDS);
  }

  /** One request is in flight at a time, so a fast drag skips steps instead of queueing them. */
  private async fetchFrame(outcome: Outcome, resolution: number): Promise<void> {
    this.isFetching = true;
    try {
      const frame = await this.client.request('computeFrame', [getProject(), resolution]);
      this.isFetching = false;
      setFrame({ ...frame, outcome });
    } catch (error) {
      this.isFetching = false;
      if (getState().outcome !== outcome) return;
      showAlert(`That step could not be shown. ${getErrorMessage(error)}`);
      setTimePlaying(false);
    }
  }
}
