import { useEffect, useState, type ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import { getErrorMessage } from '../../base/errors';
import { formatNumber } from '../../base/format';
import { PLANAR } from '../../geo/crs-ids';
import type { CrsMatch } from '../../geo/crs-search';
import { Dialog } from '../controls/Dialog';
import { controller } from '../state/controller';
import { applyReadOptions } from '../state/source';
import { closeDialog } from '../state/store';
import { formatLonLat, CrsPreview } from './CrsPreview';

const DEBOUNCE_MILLISECONDS = 120;

function applyCrs(crs: string): void {
  void applyReadOptions([['crs', crs]]).then((isDone) => isDone && closeDialog());
}

export function CrsDialog({ location }: { location: NonNullable<DataView['location']> }): ReactElement {
  const { bounds, columns } = location;
  const [searchText, setSearchText] = useState('');
  const [result, setResult] = useState<{ query: string; matches: CrsMatch[]; errorMessage?: string } | null>(
    null,
  );
  const [selectedId, setSelectedId] = useState<string | null>(null);

  useEffect(() => {
    let isCurrent = true;
    const timer = setTimeout(() => {
      controller.client.request('findCrsMatches', [searchText, bounds]).then(
        (matches) => isCurrent && setResult({ query: searchText, matches }),
        (error: unknown) =>
          isCurrent && setResult({ query: searchText, matches: [], errorMessage: getErrorMessage(error) }),
      );
    }, DEBOUNCE_MILLISECONDS);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [searchText, bounds]);

  const matches = result?.matches ?? [];
  const selected = matches.find(({ id }) => id === selectedId) ?? matches[0];
  const canUse = result?.query === searchText && Boolean(selected?.centre);
  const [west, south, east, north] = bounds.map((edge) => formatNumber(edge, 5));
  const emptyText = result?.query
    ? 'No system matches. Try a country, a name or an EPSG code.'
    : 'Type the country that your data come from, or the name or EPSG code of the system.';
  return (
    <Dialog title="Where on Earth are these data?">
      <p className="help">
        {columns?.x ?? 'x'} runs from {west} to {east}, and {columns?.y ?? 'y'} from {south} to {north}.
      </p>
      <div className="crs-picker">
        <div className="crs-search">
          <input
            title="A country, or a system’s name or EPSG code. Enter takes the one that is marked"
            type="search"
            aria-label="Search coordinate systems"
            placeholder="Netherlands, UTM 16N, 27700…"
            value={searchText}
            onChange={(event) => setSearchText(event.target.value)}
            onKeyDown={(event) => event.key === 'Enter' && canUse && applyCrs(selected.id)}
          />
          <div className="crs-list" role="radiogroup" aria-label="Coordinate systems">
            {matches.map((match) => (
              <label key={match.id}>
                <input
                  type="radio"
                  name="crs"
                  checked={match === selected}
                  onChange={() => setSelectedId(match.id)}
                />
                <span>
                  <strong>{match.name}</strong>
                  <small>
                    {match.id}
                    {match.centre && ` · ${formatLonLat(match.centre)}`}
                    {match.isPlausible ? <b> · within its area</b> : ' · outside its area'}
                  </small>
                </span>
              </label>
            ))}
            {matches.length === 0 && <p className="help">{result?.errorMessage ?? emptyText}</p>}
          </div>
        </div>
        <CrsPreview match={selected} />
      </div>
      <footer>
        <button title="Map the coordinates as they are" onClick={() => applyCrs(PLANAR)}>
          Use a bare plane
        </button>
        <p className="help">
          Not sure? A bare plane maps them now, in the file’s own units and with no basemap.
        </p>
        <button
          title="Put the data where the preview shows them"
          className="primary"
          disabled={!canUse}
          onClick={() => applyCrs(selected.id)}
        >
          Use this system
        </button>
      </footer>
    </Dialog>
  );
}
