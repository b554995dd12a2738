import { Scissors, SplinePointer, Trash2 } from 'lucide-react';
import { useState, type ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import type { Region, RegionRole } from '../../geo/region';
import { REGION_COLOURS } from '../../map/basemap';
import { FileButton } from '../controls/FileButton';
import { IconButton } from '../controls/IconButton';
import { Select } from '../controls/Select';
import { ignoreRepeatClicks } from '../controls/double-click';
import { SHAPE_TOOLS } from '../map/DrawingTools';
import { openRegions } from '../state/open';
import { changeRegion, deleteRegion, setAllRegionRoles } from '../state/regions';
import type { Tool } from '../state/state';
import { setTool, useRecipe, useStore } from '../state/store';

const ROLE_LABELS: Record<RegionRole, string> = {
  fit: 'Fit only these rows',
  exclude: 'Exclude these rows',
  bound: 'Bound the surface',
  ask: 'Ask about it',
  cluster: 'Give it a sub-model',
};

const MAX_LISTED_REGIONS = 200;

function RegionCard({ region, index }: { region: Region; index: number }): ReactElement {
  const activeToolKind = useStore(({ tool }) =>
    tool && 'region' in tool && tool.region === index ? tool.kind : null,
  );
  const [draft, setDraft] = useState<string | null>(null);
  const toggleTool = (tool: Tool): void => setTool(activeToolKind === tool.kind ? null : tool);

  function commitName(): void {
    if (draft?.trim() && draft !== region.name) changeRegion(index, { name: draft.trim() });
    setDraft(null);
  }

  return (
    <li className="region" style={{ borderLeftColor: REGION_COLOURS[region.role] }}>
      <input
        title="What tables and exports call this region"
        type="text"
        aria-label="Region name"
        value={draft ?? region.name}
        onChange={(event) => setDraft(event.target.value)}
        onBlur={commitName}
        onKeyDown={(event) => event.key === 'Enter' && commitName()}
      />
      <div>
        <select
          title="What this region does to the fit or the surface"
          aria-label="Region role"
          value={region.role}
          onChange={(event) => changeRegion(index, { role: event.target.value as RegionRole })}
        >
          {Object.entries(ROLE_LABELS).map(([role, label]) => (
            <option key={role} value={role}>
              {label}
            </option>
          ))}
        </select>
        <IconButton
          label="Edit the shape"
          title="Edit the shape: move it, or move, add and remove its corners"
          icon={SplinePointer}
          aria-pressed={activeToolKind === 'reshape'}
          onClick={() => toggleTool({ kind: 'reshape', region: index })}
        />
        <IconButton
          label="Cut a hole"
          title="Cut a hole: draw a part that does not belong to the region"
          icon={Scissors}
          aria-pressed={activeToolKind === 'cut'}
          onClick={() => toggleTool({ kind: 'cut', shape: 'polygon', region: index })}
        />
        <IconButton
          label="Delete the region"
          title="Delete this region. Undo brings it back"
          icon={Trash2}
          onClick={ignoreRepeatClicks(() => deleteRegion(index))}
        />
      </div>
    </li>
  );
}

export function RegionsPanel({ data }: { data: DataView }): ReactElement {
  const regions = useRecipe((recipe) => recipe.regions);
  const activeShape = useStore(({ tool }) => (tool?.kind === 'draw' ? tool.shape : null));
  if (!data.geometry) return <p className="help">Put the data on the map first, in the Data tab.</p>;
  return (
    <>
      <section>
        <h2>Add a region</h2>
        <div className="button-grid">
          {SHAPE_TOOLS.map(({ shape, label, hint, icon: Icon }) => (
            <button
              key={shape}
              title={hint}
              aria-pressed={activeShape === shape}
              onClick={() => setTool(activeShape === shape ? null : { kind: 'draw', shape })}
            >
              <Icon size={15} /> {label}
            </button>
          ))}
        </div>
        <FileButton title="Take regions from a file of polygons" className="wide" onFiles={openRegions}>
          Load from a file…
        </FileButton>
        <p className="help">
          A region can restrict the rows that are fitted, exclude rows, bound the surface, have a sub-model of
          its own, or just be asked about.
        </p>
      </section>
      {regions.length > 0 && (
        <section>
          <h2>Regions</h2>
          {regions.length > 2 && (
            <Select
              help="Gives every region the same role."
              label="Role of all"
              value={regions.every(({ role }) => role === regions[0].role) ? regions[0].role : ''}
              options={[
                { value: '', label: 'Each its own' },
                ...Object.entries(ROLE_LABELS).map(([value, label]) => ({ value, label })),
              ]}
              onChange={(role) => role && setAllRegionRoles(role as RegionRole)}
            />
          )}
          <ul className="regions">
            {regions.slice(0, MAX_LISTED_REGIONS).map((region, index) => (
              <RegionCard key={index} region={region} index={index} />
            ))}
          </ul>
          {regions.length > MAX_LISTED_REGIONS && (
            <p className="help">And {regions.length - MAX_LISTED_REGIONS} more.</p>
          )}
        </section>
      )}
    </>
  );
}
