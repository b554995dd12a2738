import * as effects from './examples/effects';
import type { Example } from './examples/example';
import * as interpolate from './examples/interpolate';
import * as time from './examples/time';
import * as uneven from './examples/non-stationary';

/** The examples in the gallery's order. Their files are in public/examples/, with the credits and licences. */
export const EXAMPLES: Example[] = [
  interpolate.meuse,
  interpolate.colorado,
  uneven.harbour,
  uneven.wood,
  effects.georgia,
  effects.georgiaMultiscale,
  effects.lucasCounty,
  interpolate.cloudyScene,
  uneven.coloradoJanuaries,
  uneven.aquifers,
  interpolate.lucasExperts,
  interpolate.coloradoLandmarks,
  interpolate.lucasCountyStreaming,
  effects.meuseBayesian,
  effects.lucasFilters,
  uneven.ridges,
  uneven.faultWells,
  effects.horseshoe,
  effects.fieldPatches,
  effects.georgiaCompositions,
  uneven.meuseAnalogues,
  time.ozone,
  time.ozoneFilter,
  time.ozoneInla,
  time.coloradoCycles,
  time.coloradoLinks,
];
