// The notices of a Kryging fit.
import { formatLength, formatNumber, formatPercentage } from '../../base/format';
import { createInfoNotice, createWarningNotice, type Notice } from '../../base/notice';
import { computeMetresPerDegree } from '../../geo/globe';
import { createSkewNotices } from '../shared/gp/report';
import { CONVERGENCE_TOLERANCE, type KrygingFit } from './fit';

const THRESHOLDS = { change: 10 * CONVERGENCE_TOLERANCE, distortion: 0.02, sitesPerCell: 3, subcell: 0.25 };

function createRasterNotices({ sample: { lattice } }: KrygingFit): Notice[] {
  const { columns, rows, subdivisions, origin, step, spacing } = lattice;
  const [width, height] = [columns, rows].map((nodes) => formatNumber((nodes - 1) / subdivisions + 1));
  const rasterNotice = createInfoNotice(
    `The rows are cells of a ${width} × ${height} raster${lattice.isInDegrees ? ' in longitude and latitude' : ''}.`,
  );
  if (!lattice.isInDegrees) return [rasterNotice];
  const latitudes = [origin[1], origin[1] + (rows - 1) * step[1]];
  const distortion = Math.max(
    ...latitudes.map((at) => Math.abs((computeMetresPerDegree(at)[0] * step[0]) / spacing[0] - 1)),
  );
  const distortionNotice = createWarningNotice(
    `Every cell is taken to be as wide as those at the middle latitude, which is off by up to ${formatPercentage(distortion, 2)}. ` +
      'Fit a narrower band of latitude, or set the grid nodes to lay a grid in metres.',
  );
  return distortion > THRESHOLDS.distortion ? [rasterNotice, distortionNotice] : [rasterNotice];
}

function createGridNotices({ sample, lattice, subcell, covariance, problem }: KrygingFit): Notice[] {
  const isCoarse = sample.sitesPerCell > THRESHOLDS.sitesPerCell || subcell > THRESHOLDS.subcell;
  const isNegligible = subcell > 0 && subcell * covariance.sill < THRESHOLDS.subcell * covariance.nugget;
  if (!isCoarse || isNegligible) return [];
  const cell = formatLength(Number(lattice.spacing[0].toPrecision(2)), problem.data.unit);
  return [
    createWarningNotice(
      `The grid’s cells, ${cell} wide, are too coarse for these rows, so detail is lost. Clusters, a remote point or a very ` +
        'short range cause this. Raise the grid nodes, fit a smaller region, or choose a model without a grid.',
    ),
  ];
}

export function collectNotices(fit: KrygingFit): Notice[] {
  const notices = [
    ...(fit.lattice.isRaster ? createRasterNotices(fit) : createGridNotices(fit)),
    ...createSkewNotices(fit.problem),
  ];
  if (fit.change > THRESHOLDS.change)
    notices.push(
      createInfoNotice(
        'The surface was still changing at the last step; its uncertainty allows for that. More steps will sharpen it.',
      ),
    );
  if (fit.bootstrap.root.isClipped)
    notices.push(
      createWarningNotice(
        'The range is too long to simulate exactly on this grid, so the uncertainty is overstated. The estimate ' +
          'is not affected. Shorten the range, or add a trend.',
      ),
    );
  return [...fit.estimate.notices, ...notices];
}
