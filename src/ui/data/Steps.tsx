import { Combine, Grid3x3, ListPlus, Rows3, SquareFunction, X } from 'lucide-react';
import type { ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import type { Step } from '../../analysis/recipe/recipe';
import { formatCount, formatRowList } from '../../base/format';
import { FileButton } from '../controls/FileButton';
import { IconButton } from '../controls/IconButton';
import { ignoreRepeatClicks } from '../controls/double-click';
import { addRaster, addRows, offerJoin, removeStep } from '../state/source';
import { openDialog, useRecipe } from '../state/store';

function describeStep(step: Step): string {
  switch (step.kind) {
    case 'derive':
      return `${step.name} = ${step.operation}(${step.columns.join(', ')})`;
    case 'join':
      return `Joined ${step.source.file} by ${step.key}`;
    case 'append':
      return `Added the rows of ${step.source.file}`;
    case 'sample':
      return `Sampled ${step.source.file}`;
    case 'reshape':
      return `Reshaped ${formatCount(step.columns.length, 'column')} into ${step.time} and ${step.value}`;
    case 'filter': {
      const conditions = step.filters.map(({ column, test }) => `${column} ${test}`).join(' and ');
      const rows = step.rows ? formatRowList(step.rows.map((rowNumber) => rowNumber - 1)) : 'rows';
      return conditions ? `Kept ${rows} with ${conditions}` : `Kept ${rows}`;
    }
  }
}

export function Steps({ data }: { data: DataView }): ReactElement {
  const steps = useRecipe((recipe) => recipe.data.steps);
  return (
    <section>
      <h2>Change the table</h2>
      <div className="button-grid">
        <FileButton title="Bring in another file’s columns, for the rows that match" onFiles={offerJoin}>
          <Combine size={15} /> Join a file…
        </FileButton>
        <button title="Derive a column from others" onClick={() => openDialog({ kind: 'derive' })}>
          <SquareFunction size={15} /> New column…
        </button>
        <FileButton title="Read a raster at each row’s location, as a new column" onFiles={addRaster}>
          <Grid3x3 size={15} /> Add a raster…
        </FileButton>
        <button
          title="Turn a column for each date into a row for each location and date"
          onClick={() => openDialog({ kind: 'reshape' })}
        >
          <Rows3 size={15} /> Dates to rows…
        </button>
        <FileButton title="Append the rows of a file with the same columns" onFiles={addRows}>
          <ListPlus size={15} /> Add rows…
        </FileButton>
      </div>
      {data.dated.length > 2 && (
        <p className="help">
          {data.dated.length} columns are named like dates. They can be turned into rows.
        </p>
      )}
      {Boolean(steps?.length) && (
        <ol className="steps" aria-label="Steps">
          {steps!.map((step, index) => (
            <li key={index}>
              <span>{describeStep(step)}</span>
              <IconButton
                label="Remove this step"
                title="Make the table again without this step"
                icon={X}
                onClick={ignoreRepeatClicks(() => removeStep(step))}
              />
            </li>
          ))}
        </ol>
      )}
    </section>
  );
}
