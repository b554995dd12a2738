// The methods paragraph's account of the parameters: only those that a reader needs, each with its origin.
import type { ReportFacts } from '../analysis/views/report-facts';
import { formatCount } from '../base/format';
import type { DescribedFit } from '../models/contract';
import { AUTO } from '../models/parameters';
import { findModel } from '../models/registry';
import { listAll, quoteName } from './data-sentences';
import { listSettings, type Setting } from './settings';

export function toDescribedFit({ recipe, result, time }: ReportFacts): DescribedFit {
  return {
    parameters: result.parameters,
    hasPredictors: Boolean(recipe.roles.predictors?.length),
    hasTime: time !== undefined,
  };
}

/** "The range (2 km) and the nugget (0.1) were …", or nothing for no settings. */
function describeGroup(settings: Setting[], getPredicate: (isPlural: boolean) => string): string[] {
  if (settings.length === 0) return [];
  const subject = listAll(settings.map(({ term, value }) => `the ${term} (${value})`));
  const isPlural = settings.length > 1;
  return [`T${subject.slice(1)} ${isPlural ? 'were' : 'was'} ${getPredicate(isPlural)}.`];
}

function describeUserSettings(settings: Setting[]): string[] {
  const isSwitch = ({ parameter }: Setting): boolean => parameter?.type === 'switch';
  const assignments = settings
    .filter((setting) => !isSwitch(setting))
    .map(
      ({ term, value, parameter }) =>
        `the ${term} to ${parameter?.type === 'choice' ? quoteName(value) : value}`,
    );
  const switches = settings.filter(isSwitch).map(({ term, value }) => `turned ${value} the ${term}`);
  return [
    ...(assignments.length > 0 ? [`We set ${listAll(assignments)}.`] : []),
    ...(switches.length > 0 ? [`We ${listAll(switches)}.`] : []),
  ];
}

export function describeParameters(facts: ReportFacts): string[] {
  const { writeUp } = findModel(facts.recipe.model);
  const { described = [], estimated = [], principal = [] } = writeUp ?? {};
  const isListedIn = (names: string[], { name }: Setting): boolean => names.includes(name.split('.')[0]);
  // A value that stays on auto differs between series or experts, so there is no single one to state.
  const settings = listSettings(facts).filter(
    (setting) =>
      setting.term !== null &&
      facts.result.parameters[setting.name] !== AUTO &&
      !isListedIn(['transform', ...described], setting),
  );
  const filterByOrigin = (...origins: Setting['origin'][]): Setting[] =>
    settings.filter(({ origin }) => origins.includes(origin));
  // Auto that the user asked for in place of a fixed default is not covered by the closing sentence.
  const isStated = (setting: Setting): boolean =>
    isListedIn(principal, setting) || (setting.origin !== 'default' && setting.parameter?.default !== AUTO);

  const estimator = writeUp?.estimator?.(toDescribedFit(facts));
  const carried = filterByOrigin('carried').filter((setting) => isListedIn(estimated, setting));
  const automatic = filterByOrigin('automatic', 'carried').filter((setting) => !carried.includes(setting));
  return [
    ...describeUserSettings(filterByOrigin('set')),
    ...describeGroup(filterByOrigin('estimated'), () => `estimated ${estimator ?? 'from the data'}`),
    ...[...new Set(carried.map(({ earlierRowCount }) => earlierRowCount!))].flatMap((rowCount) =>
      describeGroup(
        carried.filter(({ earlierRowCount }) => earlierRowCount === rowCount),
        () => `estimated in an earlier fit to ${formatCount(rowCount, 'observation')}, and then held fixed`,
      ),
    ),
    ...describeGroup(automatic.filter(isStated), () => 'chosen automatically by the software'),
    ...describeGroup(filterByOrigin('default').filter(isStated), (isPlural) =>
      isPlural ? 'left at their defaults' : 'left at its default',
    ),
    'All other settings were the software’s defaults.',
  ];
}

/** Keeps the cited authors from being credited with what the software does differently. */
export function describeDepartures(facts: ReportFacts): string[] {
  const { writeUp } = findModel(facts.recipe.model);
  const departures = (writeUp?.departures?.(toDescribedFit(facts)) ?? []).filter((item) => item !== false);
  if (departures.length === 0) return [];
  const respects = departures.length > 1 ? 'these respects' : 'one respect';
  return [`The software alters or extends the published method in ${respects}: ${departures.join('; ')}.`];
}
