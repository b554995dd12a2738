// npm run bench [-- JOB...]: times each job beside its peer, and prints a table.
import { cpus } from 'node:os';
import { enableRelaxedSimd } from '../workers/node-pool';
import {
  benchmarkBglHoldout,
  benchmarkBglScale,
  benchmarkBglSpeed,
  benchmarkBglAccuracy,
} from './basis-graphical-lasso.js';
import { benchmarkSvcSpeed, benchmarkSvcStudies } from './bayesian-svc.js';
import { benchmarkHousesInBrowser, benchmarkSliders } from './browser.js';
import { benchmarkCoefficients } from './coefficients.js';
import {
  benchmarkCompositionalDefaults,
  benchmarkCompositionalScale,
  benchmarkCompositionalSpeed,
  benchmarkCompositionalStudies,
} from './clustered-compositional.js';
import {
  benchmarkStreamingAtScale,
  benchmarkStreamingOnSquare,
  benchmarkStreamingSpeed,
} from './doubly-stochastic-gp.js';
import {
  benchmarkLandmarksAtScale,
  benchmarkLandmarksOnAilerons,
  benchmarkLandmarksOnClusters,
  benchmarkLandmarkSpeed,
} from './dpp-nystrom.js';
import {
  benchmarkEsfConstants,
  benchmarkEsfCoverage,
  benchmarkEsfOnSales,
  benchmarkEsfSpeed,
  benchmarkEsfTable1,
  benchmarkEsfTable3,
} from './esf-aggregation.js';
import { benchmarkEveryModel } from './every-model.js';
import { benchmarkFigureExports } from './figure.js';
import {
  benchmarkGrbcmBesideKriging,
  benchmarkGrbcmChecks,
  benchmarkGrbcmMaps,
  benchmarkGrbcmMillion,
} from './grbcm.js';
import {
  benchmarkGsmAdmm,
  benchmarkGsmDefaults,
  benchmarkGsmSpeed,
  benchmarkGsmAccuracy,
  benchmarkGsmVariants,
} from './grid-spectral-mixture.js';
import {
  benchmarkGsvcmConstancy,
  benchmarkGsvcmFlorida,
  benchmarkGsvcmHorseshoe,
  benchmarkGsvcmSpeed,
} from './gsvcm.js';
import { benchmarkGwrSearch } from './gwr.js';
import { benchmarkHeldOut } from './held-out.js';
import {
  benchmarkHetgpAto,
  benchmarkHetgpEstimations,
  benchmarkHetgpExample,
  benchmarkHetgpSpeed,
  benchmarkHetgpStudies,
} from './hetgp.js';
import { benchmarkImleMaps, benchmarkImlePaper, benchmarkImleSpeed } from './imle.js';
import {
  benchmarkInlaOutage,
  benchmarkInlaOzone,
  benchmarkInlaRecovery,
  benchmarkInlaSteps,
} from './inla-over-time.js';
import {
  benchmarkInlaGradient,
  benchmarkInlaGrowth,
  benchmarkInlaModis,
  benchmarkSparse,
} from './inla-spde.js';
import { benchmarkShapingExample, benchmarkShapingSpeed, benchmarkShapingStudies } from './kernel-shaping.js';
import { benchmarkKernels } from './kernels.js';
import {
  benchmarkFft,
  benchmarkKrygingModis,
  benchmarkKrygingScale,
  benchmarkKrygingStudies,
} from './kryging.js';
import { benchmarkLgrCross, benchmarkLgrMaps, benchmarkLgrSpeed } from './local-gaussian-regression.js';
import { benchmarkBackfit, benchmarkScaling, benchmarkTable4 } from './mgwr.js';
import {
  benchmarkMixtureExample,
  benchmarkMixturePumadyn,
  benchmarkMixtureSpeed,
  benchmarkMixtureStudies,
} from './mixture-of-gp-experts.js';
import {
  benchmarkFilterConditioning,
  benchmarkFilterCoverage,
  benchmarkFilterAccuracy,
} from './multi-resolution-filter.js';
import {
  benchmarkProsparExample,
  benchmarkProsparMichalewicz,
  benchmarkProsparRipple,
  benchmarkProsparSpeed,
} from './prospar-gp.js';
import { benchmarkReading } from './reading.js';
import { benchmarkKriging, benchmarkKrigingDefault } from './kriging.js';
import { benchmarkRsccScale, benchmarkRsccSpeed, benchmarkRsccTable } from './rscc.js';
import { benchmarkSparrowExample, benchmarkSparrowSpeed, benchmarkSparrowTable } from './sparrow.js';
import { benchmarkTimeSlider } from './time-slider.js';
import {
  benchmarkFilterAppend,
  benchmarkFiltersAgainstExact,
  benchmarkOzoneScores,
  benchmarkOzoneSpeed,
  benchmarkSmootherMemory,
  benchmarkSmootherSpeed,
} from './state-space.js';
import { benchmarkFirstSurfaces, benchmarkUnevenHeldOut } from './uneven.js';
import { benchmarkValidation } from './validation.js';
import {
  benchmarkExactAtStations,
  benchmarkGibbsSampler,
  benchmarkSmootherAccuracy,
} from './vecchia-smoother.js';

const JOBS = {
  models: benchmarkEveryModel,
  kernels: benchmarkKernels,
  kriging: benchmarkKriging,
  'kriging-default': benchmarkKrigingDefault,
  gwr: benchmarkGwrSearch,
  sliders: benchmarkSliders,
  'time-slider': benchmarkTimeSlider,
  houses: benchmarkHousesInBrowser,
  reading: benchmarkReading,
  figure: benchmarkFigureExports,
  validation: benchmarkValidation,
  sparse: benchmarkSparse,
  'inla-gradient': benchmarkInlaGradient,
  'inla-modis': benchmarkInlaModis,
  'inla-growth': benchmarkInlaGrowth,
  'inla-recovery': benchmarkInlaRecovery,
  'inla-steps': benchmarkInlaSteps,
  'inla-ozone': benchmarkInlaOzone,
  'inla-outage': benchmarkInlaOutage,
  'held-out': benchmarkHeldOut,
  'uneven-held-out': benchmarkUnevenHeldOut,
  'first-surfaces': benchmarkFirstSurfaces,
  'sparrow-table': benchmarkSparrowTable,
  'sparrow-example': benchmarkSparrowExample,
  'sparrow-speed': benchmarkSparrowSpeed,
  backfit: benchmarkBackfit,
  table4: benchmarkTable4,
  scaling: benchmarkScaling,
  grbcm: benchmarkGrbcmChecks,
  'grbcm-kriging': benchmarkGrbcmBesideKriging,
  'grbcm-maps': benchmarkGrbcmMaps,
  'grbcm-million': benchmarkGrbcmMillion,
  fft: benchmarkFft,
  'kryging-modis': benchmarkKrygingModis,
  'kryging-studies': benchmarkKrygingStudies,
  'kryging-scale': benchmarkKrygingScale,
  'dpp-ailerons': benchmarkLandmarksOnAilerons,
  'dpp-clusters': benchmarkLandmarksOnClusters,
  'dpp-speed': benchmarkLandmarkSpeed,
  'dpp-scale': benchmarkLandmarksAtScale,
  'dsgp-square': benchmarkStreamingOnSquare,
  'dsgp-speed': benchmarkStreamingSpeed,
  'dsgp-scale': benchmarkStreamingAtScale,
  'prospar-michalewicz': benchmarkProsparMichalewicz,
  'prospar-ripple': benchmarkProsparRipple,
  'prospar-example': benchmarkProsparExample,
  'prospar-speed': benchmarkProsparSpeed,
  'imle-paper': benchmarkImlePaper,
  'imle-maps': benchmarkImleMaps,
  'imle-speed': benchmarkImleSpeed,
  'lgr-cross': benchmarkLgrCross,
  'lgr-maps': benchmarkLgrMaps,
  'lgr-speed': benchmarkLgrSpeed,
  'hetgp-studies': benchmarkHetgpStudies,
  'hetgp-ato': benchmarkHetgpAto,
  'hetgp-estimations': benchmarkHetgpEstimations,
  'hetgp-speed': benchmarkHetgpSpeed,
  'hetgp-example': benchmarkHetgpExample,
  'shaping-studies': benchmarkShapingStudies,
  'shaping-example': benchmarkShapingExample,
  'shaping-speed': benchmarkShapingSpeed,
  'mixture-studies': benchmarkMixtureStudies,
  'mixture-pumadyn': benchmarkMixturePumadyn,
  'mixture-speed': benchmarkMixtureSpeed,
  'mixture-example': benchmarkMixtureExample,
  'svc-studies': benchmarkSvcStudies,
  'svc-speed': benchmarkSvcSpeed,
  coefficients: benchmarkCoefficients,
  'esf-table3': benchmarkEsfTable3,
  'esf-table1': benchmarkEsfTable1,
  'esf-constants': benchmarkEsfConstants,
  'esf-coverage': benchmarkEsfCoverage,
  'esf-sales': benchmarkEsfOnSales,
  'esf-speed': benchmarkEsfSpeed,
  'gsvcm-speed': benchmarkGsvcmSpeed,
  'gsvcm-horseshoe': benchmarkGsvcmHorseshoe,
  'gsvcm-florida': benchmarkGsvcmFlorida,
  'gsvcm-constancy': benchmarkGsvcmConstancy,
  'rscc-table': benchmarkRsccTable,
  'rscc-speed': benchmarkRsccSpeed,
  'rscc-scale': benchmarkRsccScale,
  'compositional-studies': benchmarkCompositionalStudies,
  'compositional-defaults': benchmarkCompositionalDefaults,
  'compositional-speed': benchmarkCompositionalSpeed,
  'compositional-scale': benchmarkCompositionalScale,
  'gsm-table': benchmarkGsmAccuracy,
  'gsm-speed': benchmarkGsmSpeed,
  'gsm-variants': benchmarkGsmVariants,
  'gsm-admm': benchmarkGsmAdmm,
  'gsm-defaults': benchmarkGsmDefaults,
  'bgl-study': benchmarkBglAccuracy,
  'bgl-held-out': benchmarkBglHoldout,
  'bgl-speed': benchmarkBglSpeed,
  'bgl-scale': benchmarkBglScale,
  'smoother-table': benchmarkSmootherAccuracy,
  'smoother-gibbs': benchmarkGibbsSampler,
  'smoother-stations': benchmarkExactAtStations,
  'smoother-speed': benchmarkSmootherSpeed,
  'smoother-memory': benchmarkSmootherMemory,
  'filter-table': benchmarkFilterAccuracy,
  'filter-coverage': benchmarkFilterCoverage,
  'filter-conditioning': benchmarkFilterConditioning,
  'filter-append': benchmarkFilterAppend,
  'filters-exact': benchmarkFiltersAgainstExact,
  'state-space-ozone': benchmarkOzoneScores,
  'state-space-speed': benchmarkOzoneSpeed,
};

enableRelaxedSimd();

const requested = process.argv.slice(2);
const unknown = requested.find((name) => !(name in JOBS));
if (unknown) throw new Error(`There is no job "${unknown}". Choose among ${Object.keys(JOBS).join(', ')}.`);

const HEADINGS = ['Job', 'Isopleth', 'Peer', 'Target', 'Outcome'];

const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`);

function formatCells({ job, ours, peer = '', target = '', isMet }) {
  const outcome = isMet === undefined ? (target ? 'skipped' : '') : isMet ? 'met' : 'MISSED';
  return [job, ours, peer, target, outcome];
}

console.log(`${cpus().length} cores of ${cpus()[0].model.trim()}, Node ${process.versions.node}`);
let printed;
for (const name of requested.length > 0 ? requested : Object.keys(JOBS)) {
  // A job with a table of its own gives its headings and its cells.
  for await (const { headings = HEADINGS, cells, ...row } of JOBS[name]()) {
    if (headings !== printed) {
      console.log();
      [headings, headings.map(() => '---')].forEach(printRow);
    }
    printed = headings;
    printRow(cells ?? formatCells(row));
  }
}
