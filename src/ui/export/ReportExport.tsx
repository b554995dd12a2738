import { useState, type ReactElement } from 'react';
import { getErrorMessage } from '../../base/errors';
import { createWarningNotice, type Notice } from '../../base/notice';
import { controller } from '../state/controller';
import { downloadWithSuffix } from '../state/save';
import { getProject, getState } from '../state/store';
import type { Saving } from './use-saving';

interface Props {
  isDisabled: boolean;
  saving: Saving;
  renderFigureSvg(): Promise<string>;
}

export function ReportExport({ isDisabled, saving, renderFigureSvg }: Props): ReactElement {
  const [includesValidation, setIncludesValidation] = useState(true);

  function saveReport(): void {
    const [project, { outcome }] = [getProject(), getState()];
    saving.start('report.html', async (listener) => {
      const notices: Notice[] = [];
      const svg = await renderFigureSvg().catch(
        (error) =>
          void notices.push(createWarningNotice(`The report has no figure. ${getErrorMessage(error)}`)),
      );
      const facts = await controller.client.request(
        'collectReportFacts',
        [project, includesValidation ? 'always' : 'never'],
        listener,
      );
      const { writeReport } = await import('../../report/report');
      const html = await writeReport(
        { ...facts, notices: [...notices, ...facts.notices] },
        { figureSvg: svg, outcome: outcome! },
      );
      listener.signal?.throwIfAborted();
      downloadWithSuffix(new Blob([html], { type: 'text/html' }), '-report.html');
      return notices;
    });
  }

  return (
    <div className="offer" role="group" aria-label="Report">
      <div>
        Report
        <p className="help">
          The figure, a methods paragraph, tables, notices and the recipe. Validation fits the model again for
          each fold.
        </p>
      </div>
      <label>
        With validation
        <input
          type="checkbox"
          role="switch"
          checked={includesValidation}
          onChange={(event) => setIncludesValidation(event.target.checked)}
        />
      </label>
      <button aria-label="Save report.html" disabled={isDisabled} onClick={saveReport}>
        HTML
      </button>
    </div>
  );
}
