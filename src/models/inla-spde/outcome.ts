import type { MeshSetup, SearchResult } from './fit';
import type { Fitted, Posterior } from './posterior';

/** Everything that the report of a finished fit needs. */
export interface CompletedFit extends Fitted {
  posterior: Posterior;
  searchResult: SearchResult;
  meshSetup: MeshSetup;
}
