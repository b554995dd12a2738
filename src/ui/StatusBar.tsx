import type { ReactElement } from 'react';
import type { Outcome } from '../analysis/project/project';
import { formatCount, formatLength, formatNumber } from '../base/format';
import { findModel } from '../models/registry';
import { EngineButton } from './engine/EngineButton';
import { KeepOffline } from './offline/KeepOffline';
import { setParameters } from './state/columns';
import { controller } from './state/controller';
import { useStore } from './state/store';

function describeRun({ result, surface, time }: Outcome, unit: string, seconds: number): string {
  const { columns, rows, cellSize } = surface.layout.grid;
  return [
    findModel(result.model).title,
    formatCount(result.rowsUsed, 'row'),
    ...(time ? [formatCount(time.timeline.count, 'step')] : []),
    ...(time?.atSites
      ? []
      : [`${columns} × ${rows} cells of ${formatLength(Number(cellSize.toPrecision(3)), unit)}`]),
    result.backend.toUpperCase(),
    `${formatNumber(seconds, 2)} s`,
  ].join(' · ');
}

export function StatusBar(): ReactElement {
  const status = useStore((state) => state.status);
  const outcome = useStore((state) => state.outcome);
  const openingName = useStore((state) => state.openingName);
  const canStop = useStore(
    ({ preview, interim, status: currentStatus }) =>
      interim?.canStop ||
      (preview !== null &&
        currentStatus.kind === 'working' &&
        Boolean(currentStatus.progress?.label.startsWith('Searching'))),
  );
  const stopResult = useStore(({ interim }) => interim?.stopResult ?? 'the best');
  const extension = status.kind === 'done' && outcome?.result.extension;
  const canPause = useStore(({ interim }) => Boolean(interim?.surface || interim?.canStop));
  const isPaused = useStore((state) => state.isPaused);
  const unit = useStore(({ data }) => data?.geometry?.unit ?? '');
  return (
    <footer className="status-bar" data-status={status.kind}>
      {status.kind === 'working' && (
        <>
          <progress aria-label="Progress" value={status.progress?.fraction ?? 0} />
          <button
            title="Stop this fit and discard it"
            className="link"
            onClick={() => controller.fit.cancel()}
          >
            Cancel
          </button>
          {canPause && (
            <button
              title="A paused fit continues from the same point when you resume"
              className="link"
              onClick={() => controller.fit.setPaused(!isPaused)}
            >
              {isPaused ? 'Resume' : 'Pause'}
            </button>
          )}
          {canStop && (
            <button
              title="End the fit now, with what it has found so far"
              className="link"
              onClick={() => controller.fit.stopEarly()}
            >
              Stop and keep {stopResult}
            </button>
          )}
          <span>
            {isPaused && 'Paused. '}
            {status.progress?.label ?? 'Working'}…
          </span>
        </>
      )}
      {status.kind === 'done' && outcome && <span>{describeRun(outcome, unit, status.seconds)}</span>}
      {extension && (
        <button
          title="Take this fit further"
          className="link"
          onClick={() => setParameters(extension.parameters)}
        >
          {extension.label}
        </button>
      )}
      {(status.kind === 'failed' || status.kind === 'cancelled') && (
        <>
          <span>{status.kind === 'failed' ? 'The model could not be fitted.' : 'Cancelled.'}</span>
          <button
            title="Fit the model with the present settings"
            className="link"
            onClick={() => controller.fit.restart()}
          >
            Run again
          </button>
        </>
      )}
      {openingName && <span>Opening {openingName}…</span>}
      <div className="status-tools">
        <KeepOffline className="link" />
        <EngineButton />
      </div>
    </footer>
  );
}
