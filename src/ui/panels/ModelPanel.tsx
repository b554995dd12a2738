import type { ReactElement } from 'react';
import type { BackendChoice } from '../../analysis/recipe/recipe';
import type { DataView } from '../../analysis/views/data-view';
import { formatCount } from '../../base/format';
import { answersQuestion, QUESTIONS, type Model } from '../../models/contract';
import { findModel, MODELS } from '../../models/registry';
import { Notices } from '../controls/Notices';
import { Select } from '../controls/Select';
import { recommendModel } from '../state/open';
import { selectModel } from '../state/columns';
import { editRecipe, useRecipe, useStore } from '../state/store';
import { Parameters } from './Parameters';
import { Roles } from './Roles';
import { SecondTable } from './SecondTable';

/** The help line under each heading of the picker. */
const QUESTION_HELP: Record<Model['question'], string> = {
  interpolate: 'What is the value between my samples?',
  uneven: 'What if roughness or noise varies over the map?',
  effects: 'How do effects vary over the map?',
  clusters: 'Which areas behave alike?',
  time: 'How does it change over time?',
  links: 'How are several variables linked?',
};

const BACKENDS = [
  { value: 'auto', label: 'Auto' },
  { value: 'cpu', label: 'CPU' },
  { value: 'gpu', label: 'GPU' },
];

/** Lists the models that answer `question`, beginning with those for which it is the primary question. */
function listModels(question: Model['question']): Model[] {
  const getSortKey = (model: Model): number => Number(model.question !== question);
  return MODELS.filter((model) => answersQuestion(model, question)).sort(
    (a, b) => getSortKey(a) - getSortKey(b),
  );
}

interface AdviceProps {
  model: Model;
  question: Model['question'];
  data: DataView;
}

/** States why the model cannot take these data, or else what it is good for. One model per question is recommended. */
function Advice({ model, question, data }: AdviceProps): ReactElement {
  if (question === 'time' && data.times.length === 0) return <small>Needs a column of dates or times</small>;
  const isPrimary = question === model.question;
  const isRecommended = isPrimary && model === recommendModel(data);
  const isFirst = isPrimary && listModels(question).length > 1 && model === recommendModel(data, question);
  return (
    <small>
      {(isRecommended || isFirst) && <b>{isRecommended ? 'Suits these data. ' : 'Start here. '}</b>}
      {data.rows > model.limits.rows
        ? `Takes up to ${formatCount(model.limits.rows, 'row')}: draw a region first`
        : (question === 'time' && model.adviceOverTime) || model.advice}
    </small>
  );
}

function ModelPicker({ data, current }: { data: DataView; current: Model }): ReactElement {
  const hasTime = useRecipe(({ roles }) => Boolean(roles.time?.length));
  const parameters = useRecipe((recipe) => recipe.parameters);
  const modelSwitch = useStore((state) => state.modelSwitch);
  const activeQuestion = hasTime && answersQuestion(current, 'time') ? 'time' : current.question;
  return (
    <section>
      <h2>Method</h2>
      <div className="model-picker" role="radiogroup" aria-label="Model">
        {(Object.entries(QUESTIONS) as [Model['question'], string][]).map(([question, heading]) => (
          <details key={question} name="question" open={question === activeQuestion}>
            <summary title="List the models that answer this question">
              {heading}
              <small>{QUESTION_HELP[question]}</small>
            </summary>
            {listModels(question).map((model) => (
              <label key={model.id} title={model.summary}>
                <input
                  type="radio"
                  name="model"
                  value={question === model.question ? model.id : `${model.id}-${question}`}
                  checked={model === current && question === activeQuestion}
                  onChange={() => selectModel(model, question, data)}
                />
                <span>
                  {model.title}
                  <Advice model={model} question={question} data={data} />
                </span>
              </label>
            ))}
          </details>
        ))}
      </div>
      {modelSwitch?.parameters === parameters && <Notices notices={modelSwitch.notices} />}
    </section>
  );
}

export function ModelPanel({ data }: { data: DataView }): ReactElement {
  const model = findModel(useRecipe((recipe) => recipe.model));
  const backend = useRecipe((recipe) => recipe.backend);
  return (
    <>
      <ModelPicker data={data} current={model} />
      <Roles model={model} data={data} />
      <section>
        <h2>Parameters</h2>
        <Parameters model={model} expert={false} />
      </section>
      <details>
        <summary title="Parameters that seldom need changing, and the model’s source">
          Expert settings
        </summary>
        <Parameters model={model} expert />
        {model.capabilities.gpu && (
          <Select
            label="Processor"
            help="Auto takes the GPU only for large jobs, and only if it wins a short trial."
            value={backend}
            options={BACKENDS}
            onChange={(choice) => editRecipe({ backend: choice as BackendChoice })}
          />
        )}
        <p className="help">
          {model.summary} After {model.citation}.
        </p>
      </details>
      <SecondTable />
    </>
  );
}
