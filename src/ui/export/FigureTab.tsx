import { useMemo, type ReactElement } from 'react';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { findUndrawable } from '../../figure/canvas';
import type { Composition } from '../../figure/compose';
import type { FigureSource } from '../../figure/panels';
import { listUnsupportedCharacters, describeCharacters } from '../../figure/text';
import type { Bounds } from '../../geo/bounds';
import { Notices } from '../controls/Notices';
import { PageControls } from './PageControls';
import { PanelControls } from './PanelControls';
import { PrintView } from './PrintView';
import { SaveFigure } from './SaveFigure';
import { useFigurePreview } from './use-figure';

interface Props {
  subject: FigureSource | null;
  getViewBounds(): Bounds;
  onError(error: unknown): void;
}

function createFontNotices({ figure }: Composition): Notice[] {
  const unsupportedCharacters = listUnsupportedCharacters(figure.marks);
  if (unsupportedCharacters.length === 0) return [];
  const undrawableCharacters = findUndrawable(unsupportedCharacters);
  if (undrawableCharacters.length > 0)
    return [
      createWarningNotice(
        `No font on this device can draw ${describeCharacters(undrawableCharacters)}, so only SVG can be saved.`,
      ),
    ];
  return [
    createInfoNotice(
      `The figure’s font lacks ${describeCharacters(unsupportedCharacters)}, so this device’s fonts draw them. In the PDF those lines are pictures.`,
    ),
  ];
}

export function FigureTab({ subject, getViewBounds, onError }: Props): ReactElement {
  const preview = useFigurePreview(subject);
  const composition = subject ? preview?.composition : undefined;
  const ready = subject && composition && preview?.subject === subject ? { subject, composition } : null;
  const notices = useMemo(
    () => (composition ? [...createFontNotices(composition), ...composition.notices] : []),
    [composition],
  );
  return (
    <div className="figure-tab">
      <PrintView
        figure={composition?.figure}
        isOutdated={!ready}
        message={subject ? (preview?.errorMessage ?? 'Drawing the figure…') : 'Waiting for the fit…'}
      />
      <div className="figure-settings">
        <div className="panel">
          {notices.length > 0 && <Notices notices={notices} />}
          {subject && <PanelControls subject={subject} />}
          <PageControls composition={composition} getViewBounds={getViewBounds} />
        </div>
        <SaveFigure
          ready={ready}
          stepCount={subject?.override ? undefined : subject?.outcome.time?.steps}
          onError={onError}
        />
      </div>
    </div>
  );
}
