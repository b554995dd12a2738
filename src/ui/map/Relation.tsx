import { useMemo, type ReactElement } from 'react';
import { createRowLayer } from '../../map/shown-layer';
import { CLUSTER } from '../../models/result';
import { useTemporaryMapOverride } from '../drawer/tab';
import { setSelection, setSubject, showDrawerTab, useStore } from '../state/store';
import { useQuery } from '../state/use-query';

/** While exactly one row is selected, maps the relation of the other rows to it. */
export function Relation({ description }: { description: string }): ReactElement {
  const row = useStore(({ selection }) =>
    selection && selection.indexOf(1) === selection.lastIndexOf(1) ? selection.indexOf(1) : null,
  );
  const borders = useStore(({ outcome }) => outcome?.result.borders?.[CLUSTER]);
  const { value: field } = useQuery('computeRelation', row === null ? null : [row], { waitFor: 'fit' });
  const mapOverride = useMemo(
    () =>
      row !== null && field
        ? { layer: { ...createRowLayer(field, null), borders }, caption: field.description }
        : null,
    [row, field, borders],
  );
  useTemporaryMapOverride(mapOverride);
  return (
    <p className="relation floating">
      {mapOverride ? (
        <button title="Show the fitted layer again" className="link" onClick={() => setSelection(null)}>
          Back to the map
        </button>
      ) : (
        `Click a place for ${description}.`
      )}
    </p>
  );
}

function closeExamination(): void {
  setSelection(null);
  setSubject(null);
  showDrawerTab('diagnostics');
}

/** Prompts the user to click a location, and afterwards offers to return to the fit's layer. */
export function ExaminationHint(): ReactElement | null {
  const description = useStore(({ outcome }) => outcome?.result.examination);
  const isExamining = useStore(({ drawer, subject }) => drawer === 'location' && subject !== null);
  const showsHint = useStore(
    ({ drawer, mapOverride, showsMultiples }) => drawer === 'diagnostics' && !mapOverride && !showsMultiples,
  );
  if (!description || !(isExamining || showsHint)) return null;
  return (
    <p className="relation floating">
      {isExamining ? (
        <button title="Show the fitted layer again" className="link" onClick={closeExamination}>
          Back to the map
        </button>
      ) : (
        `Click a place for ${description}.`
      )}
    </p>
  );
}
