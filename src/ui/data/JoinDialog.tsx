import { useState, type ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import type { Source } from '../../analysis/recipe/recipe';
import { applyOverrides } from '../../analysis/recipe/source-overrides';
import { formatCount, formatNumber, formatList, quote } from '../../base/format';
import type { JoinKeys, JoinReport } from '../../data/join';
import { Dialog } from '../controls/Dialog';
import { createNameOptions, Select } from '../controls/Select';
import { Switch } from '../controls/Switch';
import type { OpenedFile } from '../state/opened-files';
import { useRecipe } from '../state/store';
import { useQuery } from '../state/use-query';
import { ReadOptions } from './ReadOptions';
import { StepFooter } from './StepFooter';

function MatchCounts({ report, names }: { report: JoinReport; names: string[] }): ReactElement {
  return (
    <table className="figures result-table" aria-label="Matches">
      <thead>
        <tr>
          <th>Rows of</th>
          <th>Matched</th>
          <th>Unmatched</th>
        </tr>
      </thead>
      <tbody>
        {[report.left, report.right].map(({ matched, unmatched, examples }, index) => (
          <tr key={index}>
            <th scope="row">{names[index]}</th>
            <td>{formatNumber(matched)}</td>
            <td>
              {formatNumber(unmatched)}
              {unmatched > 0 && <em>, such as {formatList(examples.slice(0, 2).map(quote))}</em>}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function JoinDialog({ data, other }: { data: DataView; other: OpenedFile }): ReactElement {
  const mainFileName = useRecipe((recipe) => recipe.data.file);
  const [source, setSource] = useState<Source>({ file: other.name });
  const [requestedKeys, setRequestedKeys] = useState<JoinKeys | null>(null);
  const {
    value: preview,
    errorMessage,
    isPending,
  } = useQuery('previewJoin', [source, other.file, requestedKeys]);
  const [keys, report] = [requestedKeys ?? preview?.keys, preview?.report];
  const changeKeys = (part: Partial<JoinKeys>): void =>
    setRequestedKeys({ key: data.columns[0]?.name, otherKey: preview!.columns[0], ...keys, ...part });
  const canJoin =
    keys && !isPending && report && report.left.matched > 0 && report.repeatedInBoth === undefined;
  return (
    <Dialog title={`Join ${other.name}`} isNarrow>
      {errorMessage && (
        <p className="failure" role="alert">
          {errorMessage}
        </p>
      )}
      {!preview && !errorMessage && <p className="help">Reading the file…</p>}
      {preview && (
        <>
          <Select
            help="Rows are matched where the two keys agree."
            label={`Key in ${mainFileName}`}
            value={keys?.key ?? ''}
            options={createNameOptions(data.columns.map(({ name }) => name))}
            onChange={(key) => changeKeys({ key })}
          />
          <Select
            label={`Key in ${other.name}`}
            help={
              requestedKeys
                ? undefined
                : keys
                  ? 'These two columns are the likeliest keys, by their names and shared values.'
                  : 'No two columns look like matching keys. Choose them.'
            }
            value={keys?.otherKey ?? ''}
            options={createNameOptions(preview.columns)}
            onChange={(otherKey) => changeKeys({ otherKey })}
          />
          {report && (report.gainFromPadding > 0 || keys?.pad) && (
            <Switch
              label="Pad the keys with zeros"
              help={
                keys?.pad
                  ? 'Keys of digits are padded to one width.'
                  : `One file seems to have lost its leading zeros: ${formatCount(report.gainFromPadding, 'more row')} would match.`
              }
              checked={Boolean(keys?.pad)}
              onChange={(pad) => changeKeys({ pad })}
            />
          )}
          {report && <MatchCounts report={report} names={[mainFileName, other.name]} />}
          {report && report.caseInsensitiveCount > 0 && (
            <p className="help">
              Letter case is ignored to match {formatCount(report.caseInsensitiveCount, 'row')}.
            </p>
          )}
          {report?.repeatedInBoth !== undefined ? (
            <p className="failure">
              {quote(report.repeatedInBoth)} repeats in both files. Choose a key that is unique in one of
              them.
            </p>
          ) : (
            <p className="help">
              Every row of {mainFileName} is kept, and repeats if it has several matches. Unmatched rows of{' '}
              {other.name} are left out.
            </p>
          )}
          <ReadOptions
            guesses={preview.guesses}
            onChange={(flags) => (setSource(applyOverrides(source, flags)), setRequestedKeys(null))}
          />
        </>
      )}
      <StepFooter label="Join" step={canJoin ? { kind: 'join', source, ...keys } : null} file={other} />
    </Dialog>
  );
}
