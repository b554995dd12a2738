import { Bookmark, Sparkles } from 'lucide-react';
import { useState, type ReactElement } from 'react';
import { shallow } from 'zustand/shallow';
import { DEFAULT_BUDGET_SECONDS, type Search } from '../../analysis/validation/comparison/candidates';
import { createRankingTable } from '../../analysis/validation/comparison/ranking-table';
import { getCurrentRun, deduplicateRuns, getRunKey } from '../../analysis/recipe/runs';
import { formatCount } from '../../base/format';
import { writeCsv } from '../../data/write-csv';
import { QUESTIONS } from '../../models/contract';
import { Notices } from '../controls/Notices';
import { Segmented } from '../controls/Segmented';
import { Select } from '../controls/Select';
import { SaveButton } from '../drawer/SaveButton';
import type { TabProps } from '../drawer/tab';
import { QueryStatus } from '../drawer/QueryStatus';
import { getFoldKey } from '../state/fit-key';
import { getState, setModelSearch, useRecipe, useStore } from '../state/store';
import { useIsQuick, useJob } from '../state/use-job';
import { HoldoutControls } from '../validate/HoldoutControls';
import { keepRun, RankingTable } from './RankingTable';
import { TwoRuns } from './TwoRuns';

const VIEWS = { fit: 'The fit', swipe: 'Swipe', difference: 'Difference' };
const BUDGETS = {
  10: '10 seconds',
  [DEFAULT_BUDGET_SECONDS]: '1 minute',
  300: '5 minutes',
  1800: '30 minutes',
};

function SearchControls({ onFind }: { onFind(search: Search): void }): ReactElement {
  const [search, setSearch] = useState<Search>(
    getState().modelSearch?.search ?? { question: null, seconds: DEFAULT_BUDGET_SECONDS },
  );
  const createOptions = (labels: object): { value: string; label: string }[] =>
    Object.entries(labels).map(([value, label]) => ({ value, label }));
  return (
    <>
      <Select
        title="Try only the models of this class"
        label="Model class"
        value={search.question ?? ''}
        options={createOptions({ '': 'Any', ...QUESTIONS })}
        onChange={(question) => setSearch({ ...search, question: (question || null) as Search['question'] })}
      />
      <Select
        title="How long the search for the best model may take"
        label="Time budget"
        value={String(search.seconds)}
        options={createOptions(BUDGETS)}
        onChange={(seconds) => setSearch({ ...search, seconds: Number(seconds) })}
      />
      <button
        title="Fit the models that suit these data, and rank them on held-out rows"
        className="primary"
        onClick={() => onFind({ ...search })}
      >
        <Sparkles size={15} /> Find the best model
      </button>
    </>
  );
}

export default function Compare({ data, geometry }: TabProps): ReactElement {
  const recipe = useRecipe((recipe) => recipe);
  const runs = deduplicateRuns([...recipe.runs, getCurrentRun(recipe)]);
  const foldKey = [data, ...getFoldKey(recipe)];
  const search = useStore(({ modelSearch }) =>
    modelSearch && shallow(modelSearch.foldKey, foldKey) ? modelSearch.search : null,
  );
  const job = useJob(
    'compareRuns',
    [runs, search],
    [runs.map(getRunKey).sort().join(), search, ...foldKey],
    useIsQuick(runs) || search !== null,
  );
  const ranking = job.value;
  const entries = ranking?.entries ?? runs.map((run) => ({ run, isBaseline: false }));

  const [view, setView] = useState<keyof typeof VIEWS>('fit');
  const [pickedRunKeys, setPickedRunKeys] = useState(['', '']);
  const mappableRuns = deduplicateRuns([
    ...runs,
    ...(ranking?.entries ?? [])
      .filter(({ isBaseline, scores }) => scores && !isBaseline)
      .map(({ run }) => run),
  ]);
  const left = mappableRuns.find((run) => getRunKey(run) === pickedRunKeys[0]) ?? mappableRuns[0];
  const right =
    mappableRuns.find((run) => getRunKey(run) === pickedRunKeys[1]) ??
    [getCurrentRun(recipe), ...mappableRuns].find((run) => getRunKey(run) !== getRunKey(left));
  const comparedKeys = view !== 'fit' && right ? [left, right].map(getRunKey) : null;

  return (
    <div className="tab-layout">
      <section className="controls">
        <button
          title="Remember this model and its settings, to compare others with"
          disabled={runs.length === recipe.runs.length}
          onClick={() => keepRun(runs.at(-1)!)}
        >
          <Bookmark size={15} /> Keep this run
        </button>
        <Segmented
          title="Show the present fit, or two runs against each other"
          label="On the map"
          choices={VIEWS}
          current={view}
          onChange={setView}
        />
        {view !== 'fit' && !right && (
          <p className="help">That takes two runs. Keep this one, then change the model.</p>
        )}
        {comparedKeys && (
          <TwoRuns left={left} right={right!} isSwipe={view === 'swipe'} geometry={geometry} />
        )}
        <HoldoutControls isCompact />
        <SearchControls onFind={(requested) => setModelSearch({ search: requested, foldKey })} />
      </section>
      <section className="wide-section" tabIndex={0}>
        <QueryStatus query={job} onCancel={job.cancel} />
        {job.isIdle && (
          <div className="buttons">
            <button title="Score every run on the same held-out rows" className="primary" onClick={job.start}>
              Score the runs
            </button>
            <p className="help">Each is fitted once for each fold, so this may take a while.</p>
          </div>
        )}
        {ranking?.verdict && (
          <p className="verdict" role="status" data-warns={!ranking.hasStructure}>
            {ranking.verdict}
          </p>
        )}
        <RankingTable
          entries={entries}
          comparedKeys={comparedKeys}
          onSelectRun={(index, key) => setPickedRunKeys(comparedKeys!.with(index, key))}
        />
        {ranking && (
          <div className="buttons help">
            <SaveButton name="ranking.csv" write={() => writeCsv(createRankingTable(ranking))} />
            All on the same {formatCount(ranking.rowsScored, 'row')}, holding out {ranking.description}.
          </div>
        )}
        <Notices notices={ranking?.notices ?? []} />
      </section>
    </div>
  );
}
