// Keeps the data view and the outcome in the store consistent with the project. The newest request wins.
import type { StoreApi } from 'zustand';
import type { AnalysisClient } from '../../../workers/client';
import type { Progress } from '../../analysis/pipeline/context';
import type { Outcome, Project } from '../../analysis/project/project';
import { migrateOutcome } from '../../analysis/project/stored-outcome';
import type { DataView } from '../../analysis/views/data-view';
import { getErrorMessage } from '../../base/errors';
import { assignClusterColours } from '../../map/cluster-colours';
import { getSourceKey, hasSameFitKey } from './fit-key';
import { DATA_DEPENDENT_STATE, type State } from './state';
import type { SystemClock, TimerId } from './system-clock';

const PREVIEW_RESOLUTION = 48;
/** During a drag, a run younger than this may finish its preview; otherwise the map would never update. */
const GRACE_MILLISECONDS = 250;
/** A preview slower than this is followed by a surface of intermediate resolution before the full one. */
const SLOW_PREVIEW_MILLISECONDS = 1000;
/** During a drag, the full surface is requested only after this delay, because the next move would cancel it. */
const DEBOUNCE_MILLISECONDS = 120;
/** The previous map fades at a run's first progress report, or after this long without one. */
const PROGRESS_TIMEOUT_MILLISECONDS = 600;

interface Run {
  cancelController: AbortController;
  stopController: AbortController;
  startTime: number;
  hasPreview: boolean;
  /** The id of the run's latest `analyse` request. */
  requestId?: number;
}

/** Whether a metric changed by more than 0.1%, as it can after an early stop, on another backend or in a new release. */
function hasDifferentMetrics(saved: Outcome, refitted: Outcome): boolean {
  return saved.result.metrics.some(({ name, value }) => {
    const newValue = refitted.result.metrics.find((metric) => metric.name === name)?.value ?? value;
    return Math.abs(newValue - value) > 1e-3 * Math.max(1e-9, Math.abs(value));
  });
}

export class FitController {
  private activeRun: Run | null = null;
  /** Set while a newer project waits for the active run's preview. */
  private restartTimer: TimerId | null = null;
  private cachedView: { sourceKey: string; view: DataView } | null = null;
  /** The latest complete outcome and its project. `isSaved` if it came from a project file or the autosave. */
  private cachedOutcome: { project: Project; outcome: Outcome; isSaved: boolean } | null = null;

  constructor(
    private readonly store: StoreApi<State>,
    private readonly client: Pick<AnalysisClient, 'request' | 'setPaused'>,
    private readonly clock: SystemClock,
  ) {}

  /** Subscribes to the store, so that each change of the project's fit key starts a run. */
  start(): void {
    this.store.subscribe(({ history: { present: project } }, { history: { present: previous } }) => {
      if (project !== previous) this.handleProjectChange(previous, project);
    });
  }

  /** Cancels the active run, and runs the current project. */
  restart(): void {
    this.abortRun();
    const run: Run = (this.activeRun = {
      cancelController: new AbortController(),
      stopController: new AbortController(),
      startTime: this.clock.now(),
      hasPreview: false,
    });
    this.store.setState({ status: { kind: 'working' }, isStale: true });
    this.clock.setTimeout(() => this.handleProgressTimeout(run), PROGRESS_TIMEOUT_MILLISECONDS);
    this.executeRun(this.state.history.present!, run)
      .catch((error: unknown) => {
        if (run.cancelController.signal.aborted) return;
        if (this.restartTimer !== null) return this.restart();
        this.store.setState({
          status: { kind: 'failed', message: getErrorMessage(error) },
          preview: null,
          interim: null,
        });
      })
      .finally(() => {
        if (this.activeRun === run) this.activeRun = null;
      });
  }

  /** Discards the active run. */
  cancel(): void {
    this.abortRun();
    this.store.setState({ status: { kind: 'cancelled' } });
  }

  /** Ends the active run's search early, and keeps its best fit so far. */
  stopEarly(): void {
    this.activeRun?.stopController.abort();
    this.store.setState({ isPaused: false });
  }

  setPaused(isPaused: boolean): void {
    const requestId = this.activeRun?.requestId;
    if (requestId !== undefined) this.client.setPaused(requestId, isPaused);
    this.store.setState({ isPaused });
  }

  /** Reads a project's data without opening the project. The latest view is cached. */
  async loadDataView(project: Project): Promise<DataView> {
    const cached = this.getCachedView(project);
    if (cached) return cached;
    const sourceKey = getSourceKey(project);
    const view = await this.client.request('describeSource', [project]);
    this.cachedView = { sourceKey, view };
    return view;
  }

  /** Returns the complete outcome of `project`, if it is cached. */
  getOutcome(project: Project): Outcome | undefined {
    const cached = this.cachedOutcome;
    const isMatch =
      cached?.project.dataFile.id === project.dataFile.id &&
      hasSameFitKey(cached.project, project, this.state.outcome);
    return isMatch ? cached.outcome : undefined;
  }

  /** Caches a stored outcome. It is shown as soon as `project` opens, while the model is refitted. */
  restoreOutcome(project: Project, outcome: Outcome): void {
    this.cachedOutcome = { project, outcome: migrateOutcome(outcome, project.recipe), isSaved: true };
  }

  private get state(): State {
    return this.store.getState();
  }

  private getCachedView(project: Project): DataView | null {
    return this.cachedView?.sourceKey === getSourceKey(project) ? this.cachedView.view : null;
  }

  private getElapsedMilliseconds(run: Run): number {
    return this.clock.now() - run.startTime;
  }

  private handleProjectChange(previous: Project | null, project: Project | null): void {
    if (!project || !previous || getSourceKey(previous) !== getSourceKey(project)) {
      this.abortRun();
      this.store.setState({ ...DATA_DEPENDENT_STATE, data: project && this.getCachedView(project) });
      if (previous?.dataFile.id !== project?.dataFile.id && this.state.drawer !== 'table')
        this.store.setState({ drawer: 'diagnostics' });
      if (project) this.restart();
    } else if (!hasSameFitKey(previous, project, this.state.outcome)) {
      const run = this.activeRun;
      const remainingGrace =
        run && !run.hasPreview ? GRACE_MILLISECONDS - this.getElapsedMilliseconds(run) : 0;
      if (remainingGrace > 0 && this.state.history.gesture)
        this.restartTimer ??= this.clock.setTimeout(() => this.restart(), remainingGrace);
      else this.restart();
    }
  }

  private handleProgressTimeout(run: Run): void {
    const { status } = this.state;
    if (this.activeRun === run && status.kind === 'working' && !status.progress)
      this.store.setState({ status: { kind: 'working', progress: { label: 'Working' } } });
  }

  private abortRun(): void {
    this.activeRun?.cancelController.abort();
    this.activeRun = null;
    // During a drag the interim overlays stay until the next ones arrive, so that they do not flicker.
    this.store.setState(({ history, interim }) => ({
      preview: null,
      interim: history.gesture && !interim?.surface ? interim : null,
      isPaused: false,
    }));
    if (this.restartTimer !== null) this.clock.clearTimeout(this.restartTimer);
    this.restartTimer = null;
  }

  private async executeRun(project: Project, run: Run): Promise<void> {
    const { signal } = run.cancelController;
    const data = this.state.data ?? (await this.loadDataView(project));
    signal.throwIfAborted();
    const response = data.geometry && project.recipe.roles.response?.[0];
    const needsObserved = response && !this.state.outcome;
    // If the response or the time column cannot be read, the fit reports the error.
    const observed = needsObserved
      ? await this.client.request('getObservedField', [project, response]).catch(() => null)
      : null;
    const needsTimeIndex = needsObserved && Boolean(project.recipe.roles.time?.length);
    const observedTimeIndex = needsTimeIndex
      ? await this.client.request('getObservedTimeIndex', [project]).catch(() => null)
      : null;
    signal.throwIfAborted();
    this.store.setState({ data, observed, observedTimeIndex });
    if (response) await this.fitAndRefine(project, run);
    else this.store.setState({ outcome: null, status: { kind: 'idle' } });
  }

  /** Shows the surface at increasing resolutions. A saved outcome takes the role of the previews. */
  private async fitAndRefine(project: Project, run: Run): Promise<void> {
    const saved = this.cachedOutcome?.isSaved ? this.getOutcome(project) : undefined;
    if (saved) this.store.setState({ outcome: saved, isStale: false });
    const showAt = (resolution: number): Promise<void> => this.showSurface(project, run, resolution, !saved);

    const fullResolution = project.recipe.cells;
    if (fullResolution > PREVIEW_RESOLUTION && !saved) await showAt(PREVIEW_RESOLUTION);
    run.hasPreview = true;
    if (this.restartTimer !== null) return this.restart();
    if (this.state.history.gesture)
      await new Promise<void>((resolve) => this.clock.setTimeout(resolve, DEBOUNCE_MILLISECONDS));
    const isSlow = this.getElapsedMilliseconds(run) > SLOW_PREVIEW_MILLISECONDS;
    if (isSlow && fullResolution > 4 * PREVIEW_RESOLUTION && !saved) await showAt(2 * PREVIEW_RESOLUTION);
    await showAt(fullResolution);

    // Only the full surface shows whether the fit key includes the folds, which may have changed in the meantime.
    const outcome = this.state.outcome!;
    if (!hasSameFitKey(project, this.state.history.present!, outcome)) return this.restart();
    this.cachedOutcome = { project, outcome, isSaved: false };
    if (saved && hasDifferentMetrics(saved, outcome))
      this.store.setState({
        alert: 'The refitted model’s statistics differ from the saved ones. The map now shows the new fit.',
      });
    this.store.setState({ status: { kind: 'done', seconds: this.getElapsedMilliseconds(run) / 1000 } });
  }

  private async showSurface(
    project: Project,
    run: Run,
    resolution: number,
    showsInterim: boolean,
  ): Promise<void> {
    const { signal } = run.cancelController;
    const outcome = await this.client.request('analyse', [project, resolution], {
      signal,
      stopSignal: run.stopController.signal,
      onProgress: (progress) => this.handleProgress(run, progress, showsInterim),
      onStart: (requestId) => (run.requestId = requestId),
    });
    signal.throwIfAborted();
    this.clock.recordTiming('isopleth:surface', run.startTime, { isFinal: outcome.surface.isFinal });
    this.store.setState({
      outcome: assignClusterColours(outcome, this.state.outcome),
      preview: null,
      interim: null,
      isPaused: false,
      isStale: this.restartTimer !== null,
    });
  }

  private handleProgress(run: Run, progress: Progress, showsInterim: boolean): void {
    const { interim, preview } = progress;
    if (interim?.surface) this.clock.recordTiming('isopleth:interim', run.startTime);
    if (run.cancelController.signal.aborted) return;
    if (interim || preview) {
      if (showsInterim) this.store.setState(interim ? { interim } : { preview });
    } else if (this.getElapsedMilliseconds(run) > GRACE_MILLISECONDS) {
      this.store.setState({ status: { kind: 'working', progress } });
    }
  }
}
