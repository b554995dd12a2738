import { type ReactElement } from 'react';
import { getRecipeConditions, listExportGroups, type ExportName } from '../../analysis/exports/catalogue';
import { createRunCommand } from '../../analysis/exports/command';
import { assignFileNames, createDownload } from '../../analysis/exports/inputs';
import type { NamedBlob } from '../../data/shapefile-parts';
import { findModel } from '../../models/registry';
import { findClusterField } from '../../models/result';
import { Notices } from '../controls/Notices';
import { controller } from '../state/controller';
import { downloadWithSuffix, downloadAs } from '../state/save';
import { getProject, useRecipe, useStore } from '../state/store';
import '../styles/data-exports.css';
import { RepeatCommand } from './RepeatCommand';
import { ReportExport } from './ReportExport';
import { useSaving } from './use-saving';
import { useShownMap } from './use-shown-map';

interface Props {
  onError(error: unknown): void;
  /** Renders the figure as it would be exported, for the report. */
  renderFigureSvg(): Promise<string>;
}

export function DataExports({ onError, renderFigureSvg }: Props): ReactElement {
  const isDone = useStore(({ status }) => status.kind === 'done');
  const outcome = useStore((state) => state.outcome);
  const data = useStore((state) => state.data);
  const recipe = useRecipe((recipe) => recipe);
  const shownMap = useShownMap();
  const saving = useSaving(onError);

  function saveExport(name: ExportName): void {
    const project = name === 'recipe.json' ? assignFileNames(getProject()).project : getProject();
    saving.start(name, async (listener) => {
      const { blob, notices } = await controller.client.request(
        'exportFile',
        [project, name, shownMap],
        listener,
      );
      listener.signal?.throwIfAborted();
      if (name === 'recipe.json') downloadAs(blob, createRunCommand(project.recipe).recipeName);
      else downloadWithSuffix(blob, `-${name}`);
      return notices;
    });
  }

  function saveInput(file: NamedBlob): void {
    saving.start(file.name, async () => {
      const { name, blob } = await createDownload(file);
      downloadAs(blob, name);
      return [];
    });
  }

  const exportGroups = listExportGroups({
    ...getRecipeConditions(recipe, findModel(recipe.model)),
    hasShapes: Boolean(data?.hasShapes),
    hasClusters: findClusterField(outcome?.result.fields ?? []) !== undefined,
    hasSecondTable: Boolean(outcome?.secondTable?.rowsPredicted),
    hasContours: shownMap.contours !== undefined,
  });
  return (
    <div className="data-exports">
      {exportGroups.map(({ label, help, files }) => (
        <div key={label} className="offer" role="group" aria-label={label}>
          <div>
            {label}
            <p className="help">{help}</p>
          </div>
          {files.map(({ name, format }) => (
            <button
              key={name}
              aria-label={`Save ${name}`}
              disabled={!isDone}
              onClick={() => saveExport(name)}
            >
              {format}
            </button>
          ))}
        </div>
      ))}
      {shownMap.drawerSurface && (
        <p className="help">
          The surface files also get the displayed map as a layer, and the contours are of that map. The
          command below writes only the fit’s own layers.
        </p>
      )}
      <ReportExport isDisabled={!isDone} saving={saving} renderFigureSvg={renderFigureSvg} />
      {data?.geometry?.plane && (
        <p className="help">
          On a bare plane, every file holds the data’s own coordinates and names no system.
        </p>
      )}
      <RepeatCommand
        isDisabled={!isDone}
        saveRecipe={() => saveExport('recipe.json')}
        saveInput={saveInput}
      />
      <div className="saving" role="status">
        {saving.name !== null && (
          <p className="help">
            {saving.statusText}{' '}
            <button title="Stop writing the file" className="link" onClick={saving.cancel}>
              Cancel
            </button>
          </p>
        )}
        <Notices notices={saving.notices} />
      </div>
    </div>
  );
}
