import { Trash2 } from 'lucide-react';
import type { ReactElement } from 'react';
import type { Entry } from '../../analysis/validation/comparison/ranking';
import type { Run } from '../../analysis/recipe/recipe';
import { deduplicateRuns, describePredictors, getRunKey, applyRun } from '../../analysis/recipe/runs';
import { SCORES, type Scores } from '../../analysis/validation/scores';
import { formatNumber, formatPercentage } from '../../base/format';
import { IconButton } from '../controls/IconButton';
import { ignoreRepeatClicks } from '../controls/double-click';
import { getProject, editRecipe, useRecipe } from '../state/store';

interface Props {
  entries: Entry[];
  /** The keys of runs A and B, which the map compares; null while it shows the fit. */
  comparedKeys: string[] | null;
  onSelectRun(index: number, key: string): void;
}

const SCORE_NAMES = Object.keys(SCORES) as (keyof Scores)[];
const RUN_LABELS = ['A', 'B'];

export function keepRun(run: Run): void {
  editRecipe({ runs: deduplicateRuns([...getProject().recipe.runs, run]) });
}

function Actions({ run }: { run: Run }): ReactElement {
  const recipe = useRecipe((recipe) => recipe);
  const otherRuns = recipe.runs.filter((savedRun) => getRunKey(savedRun) !== getRunKey(run));
  return (
    <td>
      {getRunKey(run) !== getRunKey(recipe) && (
        <button
          title="Go back to this run’s model and settings"
          className="link"
          aria-label={`Use ${run.name}`}
          onClick={() => editRecipe(applyRun(recipe, run))}
        >
          Use
        </button>
      )}
      {otherRuns.length < recipe.runs.length ? (
        <IconButton
          label={`Forget ${run.name}`}
          title="Take this run out of the comparison. Undo brings it back"
          icon={Trash2}
          onClick={ignoreRepeatClicks(() => editRecipe({ runs: otherRuns }))}
        />
      ) : (
        <button
          title="Remember this model and its settings, to compare others with"
          className="link"
          aria-label={`Keep ${run.name}`}
          onClick={ignoreRepeatClicks(() => keepRun(run))}
        >
          Keep
        </button>
      )}
    </td>
  );
}

function ScoreCells({ entry: { scores, problem, isWithinNoise } }: { entry: Entry }): ReactElement {
  if (!scores)
    return (
      <td className="remark" colSpan={SCORE_NAMES.length + 1}>
        {problem ?? 'Not scored yet'}
      </td>
    );
  return (
    <>
      {SCORE_NAMES.map((name) => (
        <td key={name}>
          {SCORES[name].unit
            ? formatPercentage(scores[name])
            : formatNumber(scores[name], name === 'bias' ? 2 : 4)}
        </td>
      ))}
      <td className="remark">
        {isWithinNoise === undefined ? 'Lowest' : isWithinNoise ? 'Within noise' : 'Worse'}
      </td>
    </>
  );
}

export function RankingTable({ entries, comparedKeys, onSelectRun }: Props): ReactElement {
  const currentKey = useRecipe(getRunKey);
  // Predictors that every run has are shown once, in the header.
  const models = entries.filter(({ isBaseline }) => !isBaseline).map(({ run }) => run);
  const suffix = describePredictors(models[0].roles);
  const commonSuffix = models.every(({ name }) => name.endsWith(suffix)) ? suffix : '';
  return (
    <table className="figures result-table ranking" aria-label="Ranking">
      <thead>
        <tr>
          <th>Run{commonSuffix}</th>
          {comparedKeys && RUN_LABELS.map((index) => <th key={index}>{index}</th>)}
          {SCORE_NAMES.map((name) => (
            <th key={name} title={SCORES[name].help}>
              {SCORES[name].label}
            </th>
          ))}
          <th
            className="remark"
            title="A paired t-test at 5% of the folds’ squared errors, against the first row."
          >
            Paired t-test
          </th>
          <td />
        </tr>
      </thead>
      <tbody>
        {entries.map((entry) => {
          const { run, isBaseline } = entry;
          const key = isBaseline ? run.model : getRunKey(run);
          return (
            <tr key={key} data-baseline={isBaseline}>
              <th scope="row">
                {isBaseline ? run.name : run.name.slice(0, run.name.length - commonSuffix.length)}
                {key === currentKey && <span className="badge">In use</span>}
              </th>
              {comparedKeys?.map((comparedKey, index) => (
                <td key={index}>
                  {!isBaseline && (
                    <input
                      title="Put this run on this side of the comparison"
                      type="radio"
                      aria-label={`${RUN_LABELS[index]}: ${run.name}`}
                      checked={comparedKey === key}
                      onChange={() => onSelectRun(index, key)}
                    />
                  )}
                </td>
              ))}
              <ScoreCells entry={entry} />
              {isBaseline ? <td>Baseline</td> : <Actions run={run} />}
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}
