// The page's store and its actions. Only these actions and the fit controller write to the store.
import { create } from 'zustand';
import type { Project } from '../../analysis/project/project';
import { trackEstimates } from '../../analysis/recipe/parameter-origins';
import type { Style } from '../../analysis/recipe/style';
import type { QuerySettings, Recipe } from '../../analysis/recipe/recipe';
import { recordStep, stepBack, stepForward } from './history';
import {
  createInitialState,
  type DialogState,
  type DrawerTab,
  type JobState,
  type Panel,
  type QueryView,
  type State,
  type Tool,
} from './state';

export const useStore = create<State>(() =>
  createInitialState(matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light'),
);

export const { getState } = useStore;
const { setState } = useStore;

export function getProject(): Project {
  return getState().history.present!;
}

/** Selects from the recipe, in a component that is mounted only while a project is open. */
export function useRecipe<Part>(select: (recipe: Recipe) => Part): Part {
  return useStore(({ lastProject }) => select(lastProject!.recipe));
}

function setHistory(history: State['history'], change?: Partial<State>): void {
  setState(({ lastProject }) => ({
    history,
    lastProject: history.present ?? lastProject,
    alert: null,
    ...change,
  }));
}

/** Records `project` as an undo step. Consecutive changes with the same `gesture` form one step. */
export function setProject(project: Project | null, gesture?: string): void {
  setHistory(recordStep(getState().history, project, gesture));
}

export function editRecipe(change: Partial<Recipe>, gesture?: string): void {
  const project = getProject();
  const recipe = trackEstimates(project.recipe, { ...project.recipe, ...change }, getState().outcome?.result);
  setProject({ ...project, recipe }, gesture);
}

export function editStyle(change: Partial<Style>, gesture?: string): void {
  editRecipe({ style: { ...getProject().recipe.style, ...change } }, gesture);
}

export function editQuestions(change: Partial<QuerySettings>, gesture?: string): void {
  editRecipe({ questions: { ...getProject().recipe.questions, ...change } }, gesture);
}

export function endGesture(): void {
  setState(({ history }) => ({ history: { ...history, gesture: null } }));
}

export function undo(): void {
  const { drawingHistory, history } = getState();
  if (drawingHistory) return drawingHistory.undo();
  setHistory(stepBack(history), { tool: null });
}

export function redo(): void {
  const { drawingHistory, history } = getState();
  if (drawingHistory) return drawingHistory.redo();
  setHistory(stepForward(history), { tool: null });
}

export function showAlert(message: string): void {
  setState({ alert: message });
}

export function dismissAlert(): void {
  setState({ alert: null });
}

export function openDialog(dialog: DialogState): void {
  setState({ dialog });
}

export function closeDialog(): void {
  setState({ dialog: null });
}

export function showPanel(panel: Panel): void {
  setState({ panel });
}

export function showDrawerTab(drawer: DrawerTab): void {
  setState({ drawer });
}

export function setTool(tool: Tool | null): void {
  setState({ tool });
}

export function setDrawingHistory(drawingHistory: State['drawingHistory']): void {
  setState({ drawingHistory });
}

export function setSubject(subject: State['subject']): void {
  setState({ subject });
}

export function setSelection(selection: State['selection']): void {
  setState({ selection });
}

export function setMapOverride(mapOverride: State['mapOverride']): void {
  setState({ mapOverride });
}

export function setMapFailure(mapFailure: State['mapFailure']): void {
  setState({ mapFailure });
}

export function setTheme(theme: State['theme']): void {
  setState({ theme });
}

export function setShowsMultiples(showsMultiples: boolean): void {
  setState({ showsMultiples });
}

export function setShowsStreets(showsStreets: boolean): void {
  setState({ showsStreets });
}

export function setTimePlaying(isPlaying: boolean): void {
  setState({ isPlaying });
}

export function setFrame(frame: State['frame']): void {
  setState({ frame });
}

export function setOpeningName(openingName: string | null): void {
  setState({ openingName });
}

export function setAutosaveStatus(autosave: State['autosave']): void {
  setState({ autosave });
}

export function markSavedToFile(project: Project): void {
  setState({ savedToFile: project });
}

export function setOfflineStatus(offlineStatus: State['offlineStatus']): void {
  setState({ offlineStatus });
}

export function setOfflineProgress(fraction: number): void {
  setState({ offlineProgress: fraction });
}

export function offerReload(reloadReason: State['reloadReason']): void {
  setState({ reloadReason });
}

export function setModelSearch(modelSearch: State['modelSearch']): void {
  setState({ modelSearch });
}

export function showModelSwitch(modelSwitch: State['modelSwitch']): void {
  setState({ modelSwitch, panel: 'model' });
}

export function setQueryView(view: QueryView): void {
  setState({ queryViews: { ...getState().queryViews, [getProject().dataFile.id]: view } });
}

export function setJob(name: string, job: JobState): void {
  setState({ jobs: { ...getState().jobs, [name]: job } });
}

export function clearJobs(): void {
  setState({ jobs: {} });
}
