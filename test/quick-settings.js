/** For the checks that every model passes, which fit it dozens of times: settings that shorten its search or its chains. */
export const QUICK_SETTINGS = {
  'bayesian-svc': { sampler: 'joint', samples: 30, draws: 10, surface_draws: 2 },
  'esf-aggregation': { vectors: 50 },
  gsvcm: { triangles: 20, degree: 2 },
  'local-gaussian-regression': { reach: 300, sweeps: 3, batch_rows: 100 },
  hetgp: { iterations: 2, stretch: 2, smoothing: 5 },
  'mixture-of-gp-experts': { experts: 3, clusters: 2, active: 15, candidates: 5, sweeps: 3 },
  imle: { patch: 150, passes: 1 },
  rscc: { grid: 3 },
  'kernel-shaping': { rounds: 6 },
  'prospar-gp': { experts: 3, points: 6, steps: 20, batch: 300 },
  'clustered-compositional': { pull: 1, sweeps: 60, burn_in: 30, chains: 2 },
};

/** Likewise, with a time column. */
export const QUICK_SETTINGS_OVER_TIME = {
  'hierarchical-vecchia-smoother': { cell_size: 130, draws: 20, smoothness: 1.5 },
  'grid-spectral-mixture': { components: 60, width: 0.016, iterations: 8 },
  'basis-graphical-lasso': { folds: 2 },
  'inla-spde': { edge: 900, merge: 450, band: 100, level_range: 4, lasting_range: 900, integration: 'mode' },
  'multi-resolution-filter': { cell_size: 130, smoothness: 1.5 },
};
