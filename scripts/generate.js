// Makes the files that the source imports from its generated/ folders.
import { generateAquifers } from './generate-aquifers.js';
import { generateBasemap } from './generate-basemap.js';
import { generateClouds } from './generate-clouds.js';
import { generateClusters } from './generate-clusters.js';
import { generateCrsIndex } from './generate-crs.js';
import { generateFault } from './generate-fault.js';
import { generateFontFaces, generateFontWidths } from './generate-font.js';
import { generateHorseshoe } from './generate-horseshoe.js';
import { generateKernels } from './generate-kernels.js';
import { generateTerrain } from './generate-terrain.js';
import { generateStreams } from './generate-streams.js';

await generateKernels();
generateCrsIndex();
generateBasemap();
generateFontWidths();
generateFontFaces();
generateClouds();
generateHorseshoe();
generateAquifers();
generateStreams();
generateClusters();
generateTerrain();
generateFault();
