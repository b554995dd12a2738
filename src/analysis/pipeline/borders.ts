// The borders between the clusters or patches of a result.
import { createAreaBorderFinder, createVoronoiBorderFinder, type BorderFinder } from '../../geo/borders';
import type { ModelData } from '../../models/contract';
import { findValues, type Overlay } from '../../models/result';
import { pick } from '../../numeric/matrix';
import { getRowPolygons, type Domain } from './domain';
import type { Analysis } from './fit';

const seamsByData = new WeakMap<ModelData, BorderFinder>();

function getSeams({ georeferenced, prepared: { data } }: Analysis, domain: Domain): BorderFinder {
  if (!seamsByData.has(data)) {
    const areas = data.areas ?? getRowPolygons(georeferenced, data);
    seamsByData.set(
      data,
      areas ? createAreaBorderFinder(areas) : createVoronoiBorderFinder(data, domain.outlines),
    );
  }
  return seamsByData.get(data)!;
}

/** The borders in frame coordinates, each with the name of the field that labels its patches. */
export function computeBorders(analysis: Analysis, domain: Domain): [name: string, Overlay][] {
  const { result, prepared } = analysis;
  return [...new Set(result.fields.flatMap(({ patches }) => patches ?? []))].map((name) => {
    const labels = pick(findValues(result.fields, name)!, prepared.data.sourceRows);
    const corners = getSeams(analysis, domain)(labels).flat();
    const nodes = { x: Float64Array.from(corners, ([x]) => x), y: Float64Array.from(corners, ([, y]) => y) };
    return [name, { label: 'Borders', mark: 'links', nodes, ends: Int32Array.from(corners.keys()) }];
  });
}
