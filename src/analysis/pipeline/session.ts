// Runs recipes. Each step caches its last result, so a change repeats only the steps that depend on it.
import { GpuFailure, isError } from '../../base/errors';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import type { Dataset } from '../../data/table';
import { computeCellCentres, findCellsWithin, createGridOver } from '../../geo/grid';
import { selectFitRegions } from '../../geo/region';
import type { Context, Model, Prediction, Targets } from '../../models/contract';
import { resolveSettings } from '../../models/parameters';
import { findModel } from '../../models/registry';
import type { StageStore } from '../../models/stage-cache';
import { cpuBackend, type Backend } from '../../numeric/backend';
import { createContext, type ContextOptions, type Executor, type TaskListener } from './context';
import { computeDomain, createEmptyDomainError, type Domain } from './domain';
import { selectBackend, fitModel, scatterFields, type Analysis, type GpuOpener, type Inputs } from './fit';
import { createInterimReporter } from './interim';
import { Loader, type SourceFile } from './load';
import { requireLocation } from './locate';
import { listUnmappedPredictors, createMapTargets } from './map-targets';
import { Memo } from './memo';
import { georeference, type GeoreferencedData } from './georeference';
import { prepareData, type PreparedData } from './prepare';
import type { Recipe, Source } from '../recipe/recipe';
import { mergePredictions, needsReducedModel, reduceInputs, type MapPrediction } from './reduced-model';
import type { Surface } from './surface';
import { readPredictionTable } from './prediction-table';
import { assignShownStep, getShownStep } from '../time/shown-step';

export interface Resources {
  executor?: Executor;
  openGpu?: GpuOpener;
  needsCharts: boolean;
}

export interface TablePrediction extends Prediction {
  dataset: Dataset;
}

function getFitKey({ parameters, seed, backend }: Recipe): string {
  return JSON.stringify([parameters, seed, backend]);
}

export class Session {
  private readonly loader = new Loader();
  private readonly predictionLoader = new Loader();
  private readonly georeferenced = new Memo<GeoreferencedData>();
  private readonly preparations = new Memo<PreparedData>();
  private readonly fits = new Memo<Analysis>();
  private readonly reducedFits = new Memo<Analysis>();
  private readonly domains = new Memo<Domain>();
  private readonly surfaces = new Memo<Surface>();
  private readonly predictions = new Memo<TablePrediction>();
  private stages?: { model: Model; prepared: PreparedData; store: StageStore };

  constructor(readonly resources: Resources) {}

  read(source: Source, file: SourceFile): Promise<Dataset> {
    return this.loader.load(source, file);
  }

  async georeference(source: Source, file: SourceFile): Promise<GeoreferencedData> {
    const dataset = await this.read(source, file);
    return this.georeferenced.get([dataset, source.x, source.y, source.crs, source.swap], async () =>
      georeference(dataset, await requireLocation(dataset, source)),
    );
  }

  /**
   * Fits the recipe and hands the fit to `use`. If the GPU fails in either, both run again on the CPU,
   * and the result says so.
   */
  async analyse<Output>(
    recipe: Recipe,
    file: SourceFile,
    listener: TaskListener,
    use: (analysis: Analysis) => Output | Promise<Output>,
  ): Promise<Output> {
    const model = findModel(recipe.model);
    resolveSettings(model.parameters, recipe.parameters);
    const georeferenced = await this.georeference(recipe.data, file);
    const selection = JSON.stringify([
      recipe.roles,
      selectFitRegions(recipe.regions),
      recipe.references,
      recipe.time.step,
    ]);
    const prepared = await this.preparations.get([georeferenced, model, selection], () =>
      prepareData(georeferenced, model, recipe),
    );
    const inputs = { recipe, model, georeferenced, prepared };
    const keys = [prepared, getFitKey(recipe)];
    try {
      const analysis = await this.fits.get(keys, async () => {
        const backend = await selectBackend(inputs, this.resources.openGpu);
        return this.fit(inputs, backend, [], listener);
      });
      return await use({ ...analysis, recipe });
    } catch (error) {
      if (!isError(error, GpuFailure)) throw error;
      const notice = createWarningNotice(
        `The GPU was not used, because ${error.message}. The CPU did the work instead.`,
      );
      return use(this.fits.set(keys, await this.fit(inputs, cpuBackend, [notice], listener)));
    }
  }

  /** Fits another recipe of the same file, without replacing the cached fit. */
  fitUncached(recipe: Recipe, georeferenced: GeoreferencedData, listener: TaskListener): Promise<Analysis> {
    const model = findModel(recipe.model);
    const inputs = { recipe, model, georeferenced, prepared: prepareData(georeferenced, model, recipe) };
    return fitModel(inputs, this.createContext(recipe, cpuBackend, listener), []);
  }

  readPredictionTable(source: Source, file: SourceFile): Promise<Dataset> {
    return this.predictionLoader.load(source, file);
  }

  getDomain({ georeferenced, prepared, recipe }: Inputs): Promise<Domain> {
    return this.domains.get([prepared], () => computeDomain(georeferenced, prepared.data, recipe.regions));
  }

  /** The surfaces on a grid with `resolution` cells along its longer side; over time, at the recipe's step. */
  async getSurface(analysis: Analysis, resolution: number, listener: TaskListener): Promise<Surface> {
    const { maxResolution = Infinity } = analysis.result;
    if (resolution <= maxResolution) return this.computeSurface(analysis, resolution, listener);
    const surface = await this.computeSurface(analysis, maxResolution, listener);
    const notice = createInfoNotice(
      `Each cell takes a fit of its own, so the surface is ${maxResolution} cells across and not ${resolution}. ` +
        'For more, raise the parameter detail.',
    );
    return { ...surface, notices: [...surface.notices, notice] };
  }

  private async computeSurface(
    analysis: Analysis,
    resolution: number,
    listener: TaskListener,
  ): Promise<Surface> {
    const { recipe } = analysis;
    const [domain, step] = [await this.getDomain(analysis), getShownStep(analysis)];
    return this.surfaces.get([analysis.state, resolution, step], async () => {
      const grid = createGridOver(domain.bounds, resolution);
      const { sitesOnly } = analysis.model.capabilities;
      const cells = sitesOnly ? new Int32Array() : findCellsWithin(grid, domain.outlines);
      if (cells.length > 0)
        return {
          domain,
          grid,
          cells,
          step,
          ...(await this.predictOverMap(analysis, computeCellCentres(grid, cells), listener)),
        };
      // A thin domain can slip between the cells of a preview.
      if (sitesOnly || resolution < Math.min(recipe.cells, analysis.result.maxResolution ?? Infinity))
        return { domain, grid, cells, step, fields: [], notices: [] };
      throw createEmptyDomainError();
    });
  }

  /** Predictions for every row of a second table, in its order. */
  async predictTable(
    analysis: Analysis,
    source: Source,
    file: SourceFile,
    listener: TaskListener,
  ): Promise<TablePrediction> {
    const dataset = await this.readPredictionTable(source, file);
    return this.predictions.get([analysis.state, dataset, JSON.stringify(source)], async () => {
      const { targets, rows, notices } = await readPredictionTable(
        dataset,
        source,
        analysis.georeferenced,
        analysis.prepared,
        analysis.recipe.data.steps,
        analysis.model,
      );
      const prediction = await this.predict(analysis, targets, listener);
      const fields = scatterFields(prediction.fields, rows, dataset.table.rows);
      return { ...prediction, dataset, fields, notices: [...notices, ...prediction.notices] };
    });
  }

  /** The fit that maps the response: `analysis` itself, or its reduced model if no raster supplies some predictor. */
  async getResponseFit(analysis: Analysis, listener: TaskListener): Promise<Analysis> {
    if (!needsReducedModel(analysis)) return analysis;
    const inputs = reduceInputs(analysis);
    const fit = await this.reducedFits.get(
      [analysis.prepared, analysis.backend, getFitKey(inputs.recipe)],
      () => {
        // The stop signal applies to the full fit alone: a reduced fit is cached, so it must be complete.
        const { signal, onProgress } = listener;
        const context = this.createContext(inputs.recipe, analysis.backend, { signal, onProgress });
        return fitModel(inputs, { ...context, needsCharts: false }, []);
      },
    );
    return { ...fit, recipe: inputs.recipe };
  }

  /**
   * Predicts at locations in frame coordinates. The field "mean", if there is one, is always of the response or of its
   * rate.
   */
  async predictOverMap(
    analysis: Analysis,
    locations: Targets,
    listener: TaskListener,
  ): Promise<MapPrediction> {
    const full = await this.predictWithRasters(analysis, locations, listener);
    if (!needsReducedModel(analysis)) return full;
    const reduced = await this.getResponseFit(analysis, listener);
    return mergePredictions(full, await this.predictWithRasters(reduced, locations, listener), {
      omittedPredictors: listUnmappedPredictors(analysis.georeferenced, analysis.prepared),
      recipe: reduced.recipe,
    });
  }

  /** With the predictors if rasters give them all. Where a raster has no value, nor has the result. */
  private async predictWithRasters(
    analysis: Analysis,
    locations: Targets,
    listener: TaskListener,
  ): Promise<Prediction> {
    const { targets, rows, notices } = createMapTargets(
      assignShownStep(locations, analysis),
      analysis.georeferenced,
      analysis.prepared,
    );
    const prediction = await this.predict(analysis, targets, listener);
    const fields = rows ? scatterFields(prediction.fields, rows, locations.x.length) : prediction.fields;
    return { ...prediction, fields, notices: [...notices, ...prediction.notices] };
  }

  createContext(
    recipe: Recipe,
    backend: Backend,
    listener: TaskListener & Pick<ContextOptions, 'showInterim' | 'stageStore'>,
  ): Context {
    const { executor, needsCharts } = this.resources;
    return createContext({
      ...listener,
      model: recipe.model,
      seed: recipe.seed,
      backend,
      executor,
      needsCharts,
    });
  }

  /** Stages are kept for one model and one set of rows, or across rows if the model takes appended ones. */
  private getStageStore({ model, prepared }: Inputs): StageStore {
    const { stages } = this;
    const isReusable =
      stages?.model === model && (stages.prepared === prepared || model.capabilities.appendedRows);
    this.stages = { model, prepared, store: isReusable ? stages.store : new Map() };
    return this.stages.store;
  }

  private fit(
    inputs: Inputs,
    backend: Backend,
    notices: Notice[],
    listener: TaskListener,
  ): Promise<Analysis> {
    const { recipe, georeferenced, prepared } = inputs;
    const stageStore = this.getStageStore(inputs);
    const showInterim = createInterimReporter(listener, georeferenced, prepared, () =>
      this.getDomain(inputs),
    );
    const context = this.createContext(recipe, backend, { ...listener, showInterim, stageStore });
    return fitModel(inputs, context, notices);
  }

  async predict(
    { recipe, model, state, backend }: Analysis,
    targets: Targets,
    listener: TaskListener,
  ): Promise<Prediction> {
    return (await model.load()).predict(state, targets, this.createContext(recipe, backend, listener));
  }
}
