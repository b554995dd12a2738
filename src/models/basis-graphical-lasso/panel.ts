// Builds a dense array of replicates × variables × sites from the rows, with NaN for missing values.
import { InputError, ModelLimitError } from '../../base/errors';
import { formatCount, formatNumber, formatPercentage, formatRowList, quote } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import {
  findIndicesWhere,
  createNaNArray,
  pickPoints,
  getRowView,
  type Matrix,
  type Points,
} from '../../numeric/matrix';
import { filterFinite } from '../../numeric/statistics';
import type { ModelData, Variable } from '../contract';
import { isConstant } from '../shared/design';
import { findSites, NO_SITE, type Sites } from '../shared/sites';

export interface Panel {
  names: string[];
  /** All of the data's sites. */
  sites: Sites;
  /** The column of each site, or NO_SITE if it is excluded. */
  columnOfSite: Int32Array;
  locations: Points;
  /** Row step · p + i holds variable i at that step, with a column for each retained site. */
  values: Matrix;
  /** The steps that have any observation. */
  replicates: number[];
  notices: Notice[];
}

export const MIN_REPLICATES = 6;
const MIN_SITES = 4;
const MIN_OBSERVATIONS = 3;
const MAX_VALUES = 2e7;

function checkShape(variables: Variable[], replicates: number, column: string): void {
  if (replicates < MIN_REPLICATES)
    throw new InputError(
      `${quote(column)} gives only ${formatCount(replicates, 'replicate')}, and links are estimated from how the maps vary over ` +
        `at least ${MIN_REPLICATES}. Add more times or members, give a shorter time step, or choose a purely spatial model.`,
    );
  const constant = variables.find(({ values }) => isConstant(filterFinite(values)));
  if (constant)
    throw new InputError(`The variable ${quote(constant.name)} is constant, so it has no links. Remove it.`);
}

function selectSites(
  data: ModelData,
  sites: Sites,
  variables: Variable[],
  minStepCount: number,
  notices: Notice[],
): number[] {
  // Each step is marked with the id of the last query that visited it, which is faster than a Set.
  const marks = new Int32Array(data.timeline!.count);
  let queryId = 0;
  function hasCoverage(site: number, { values }: Variable): boolean {
    let stepCount = 0;
    queryId++;
    for (const row of sites.rows[site]) {
      const step = data.steps![row];
      if (marks[step] === queryId || Number.isNaN(values[row])) continue;
      marks[step] = queryId;
      if (++stepCount >= minStepCount) return true;
    }
    return false;
  }
  const siteCount = sites.rows.length;
  const selected = findIndicesWhere(siteCount, (site) =>
    variables.every((variable) => hasCoverage(site, variable)),
  );
  if (siteCount < MIN_SITES)
    throw new InputError(
      `There ${siteCount === 1 ? 'is' : 'are'} ${formatCount(siteCount, 'site')}, and spatial patterns need at least ${MIN_SITES}. ` +
        'Add sites, or choose a model of each site’s own series.',
    );
  if (selected.length < MIN_SITES) {
    const counts = variables.map(
      (variable) => findIndicesWhere(siteCount, (site) => hasCoverage(site, variable)).length,
    );
    throw new InputError(
      `Only ${selected.length} of the ${formatCount(siteCount, 'site')} have every variable in ${formatCount(minStepCount, 'replicate')}, and at least ` +
        `${MIN_SITES} must. Lower coverage, give a longer time step, or remove the rarest variable, ` +
        `${quote(variables[counts.indexOf(Math.min(...counts))].name)}.`,
    );
  }
  const selectedSet = new Set(selected);
  const excludedRows = sites.rows
    .filter((_, site) => !selectedSet.has(site))
    .map(([row]) => data.sourceRows[row]);
  if (excludedRows.length > 0)
    notices.push(
      createWarningNotice(
        `Left out ${formatCount(excludedRows.length, 'site')} with some variable in fewer than ${formatCount(minStepCount, 'replicate')}, at ` +
          `${formatRowList(excludedRows.sort((a, b) => a - b))}. To keep more, lower coverage.`,
      ),
    );
  return selected;
}

export function buildPanel(data: ModelData, coverage: number): Panel {
  const [steps, { count, column }] = [data.steps!, data.timeline!];
  const variables = [data.response, ...(data.variables ?? [])];
  const [sites, notices, p] = [findSites(data), [] as Notice[], variables.length];
  const present = new Set(steps).size;
  checkShape(variables, present, column);
  const selected = selectSites(
    data,
    sites,
    variables,
    Math.max(MIN_OBSERVATIONS, Math.ceil(coverage * present)),
    notices,
  );
  if (count * p * selected.length > MAX_VALUES)
    throw new ModelLimitError(
      `${formatCount(selected.length, 'site')} × ${formatCount(p, 'variable')} × ${formatCount(count, 'step')} is more than the ` +
        `${formatNumber(MAX_VALUES)} values that fit in memory. Remove variables, or restrict the rows.`,
    );

  const values = {
    rows: count * p,
    columns: selected.length,
    data: createNaNArray(count * p * selected.length),
  };
  const columnOfSite = new Int32Array(sites.rows.length).fill(NO_SITE);
  let repeats = 0;
  selected.forEach((site, siteIndex) => {
    columnOfSite[site] = siteIndex;
    const seen = new Int32Array(count * p);
    for (const row of sites.rows[site])
      variables.forEach(({ values: variableValues }, i) => {
        if (Number.isNaN(variableValues[row])) return;
        const panelRow = steps[row] * p + i;
        const entry = panelRow * selected.length + siteIndex;
        if (seen[panelRow]++ > 0) repeats++;
        values.data[entry] =
          seen[panelRow] === 1
            ? variableValues[row]
            : values.data[entry] + (variableValues[row] - values.data[entry]) / seen[panelRow];
      });
  });
  if (repeats > 0)
    notices.push(createInfoNotice('Observations that share a site and a replicate are averaged.'));
  const hasObservation = (step: number): boolean =>
    variables.some((_, i) => getRowView(values, step * p + i).some(Number.isFinite));
  const names = variables.map(({ name }) => name);
  return {
    names,
    sites,
    columnOfSite,
    locations: pickPoints(sites, selected),
    values,
    replicates: findIndicesWhere(count, hasObservation),
    notices,
  };
}

/** Above this fraction of missing values, mean imputation visibly weakens the estimated links. */
const MAX_MISSING_FRACTION = 0.1;

export function collectMissingValueNotices({ values, replicates, names }: Panel): Notice[] {
  const fraction = 1 - filterFinite(values.data).length / (replicates.length * names.length * values.columns);
  if (fraction === 0) return [];
  const message =
    `${formatPercentage(fraction, 2)} of the values are missing. The links are estimated with those set to their site’s mean; ` +
    'the estimates then use only what was observed.';
  return [
    fraction > MAX_MISSING_FRACTION
      ? createWarningNotice(
          `${message} So many gaps weaken the links and inflate the noise. Raise coverage, or keep to fuller years.`,
        )
      : createInfoNotice(message),
  ];
}
