// Adds a profile of each cluster to the result of any model that has clusters.
import type { ModelData, Variable } from '../../models/contract';
import { findClusterField, type Chart, type Field, type FitResult } from '../../models/result';
import { computeScale } from '../../models/shared/design';
import { groupByLabel } from '../../numeric/k-means';
import { pick } from '../../numeric/matrix';
import { mean } from '../../numeric/statistics';

/** A chart of more profiles than this is unreadable. */
const MAX_CHARTED_CLUSTERS = 12;
const MAX_LISTED_CLUSTERS = 100;

export interface Cluster {
  label: string;
  number: number;
  rows: Int32Array;
}

/** The non-empty clusters. The field has one value for each fitted row. */
export function listClusters({ values, categories = [] }: Field): Cluster[] {
  return groupByLabel(Int32Array.from(values), categories.length)
    .map((rows, number) => ({ label: categories[number].label, number, rows }))
    .filter(({ rows }) => rows.length > 0);
}

function createProfileChart(clusters: Cluster[], variables: Variable[]): Chart {
  const scales = variables.map(({ values }) => computeScale(values));
  return {
    name: 'cluster_profiles',
    title:
      clusters.length > MAX_CHARTED_CLUSTERS
        ? `Profiles of the first ${MAX_CHARTED_CLUSTERS} clusters`
        : 'Cluster profiles',
    x: { label: 'Mean, in standard deviations from that of all rows' },
    y: { label: '', names: variables.map(({ name }) => name) },
    series: clusters.slice(0, MAX_CHARTED_CLUSTERS).map(({ label, number, rows }) => ({
      label,
      mark: 'dots',
      cluster: number,
      x: variables.map(({ values }, j) => (mean(pick(values, rows)) - scales[j].centre) / scales[j].sd),
      y: [...variables.keys()],
    })),
  };
}

/** Adds each cluster's size and means, if the result has clusters. Its fields are those of the fitted rows. */
export function addClusterProfiles(result: FitResult, { response, predictors }: ModelData): FitResult {
  const field = findClusterField(result.fields);
  if (!field) return result;
  const [clusters, variables] = [listClusters(field), [response, ...predictors]];
  const listed = clusters.slice(0, MAX_LISTED_CLUSTERS);
  const table = {
    name: 'cluster_profiles',
    title:
      clusters.length > MAX_LISTED_CLUSTERS
        ? `Means of the first ${MAX_LISTED_CLUSTERS} clusters`
        : 'Means by cluster',
    columns: ['Cluster', 'Rows', ...variables.map(({ name }) => name)],
    rows: listed.map(({ label, rows }) => [
      label,
      rows.length,
      ...variables.map(({ values }) => mean(pick(values, rows))),
    ]),
    clusters: listed.map(({ number }) => number),
  };
  return {
    ...result,
    tables: [...result.tables, table],
    charts: [...result.charts, createProfileChart(clusters, variables)],
  };
}
