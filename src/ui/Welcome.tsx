import { FileUp } from 'lucide-react';
import type { ReactElement } from 'react';
import { FileButton } from './controls/FileButton';
import { EXAMPLES } from './examples';
import { RecentWork } from './RecentWork';
import { openExample, openFiles } from './state/open';
import { useStore } from './state/store';

export function Welcome(): ReactElement {
  const openingName = useStore((state) => state.openingName);
  return (
    <main className="welcome">
      <h1>From a table to a map you can publish</h1>
      <p className="lead">
        Surfaces, local effects and clusters that answer as you move a slider. Your data never leave this
        computer.
      </p>
      <section className="drop-zone" aria-label="Open a file">
        <FileUp size={30} strokeWidth={1.5} />
        <p role="status">
          {openingName
            ? `Opening ${openingName}…`
            : 'Drop your data or a saved project, or paste rows from a spreadsheet'}
        </p>
        <FileButton
          title="Choose one file, the parts of a shapefile, or two files to join"
          className="primary"
          onFiles={openFiles}
        >
          Choose a file
        </FileButton>
        <small className="help">
          CSV, Excel, shapefile, GeoPackage, GeoJSON, TopoJSON, KML, GPX, FlatGeobuf, GeoParquet, GeoTIFF,
          NetCDF
        </small>
      </section>
      <p className="help touch-only">Touch and hold any control for its line of help.</p>
      <RecentWork />
      <h2>Or start from an example</h2>
      <div className="gallery">
        {EXAMPLES.map((example) => (
          <button key={example.id} className="example" onClick={() => void openExample(example)}>
            <img loading="lazy" src={`examples/${example.id}.jpg`} alt="" width={560} height={320} />
            <strong>{example.title}</strong>
            <span>{example.summary}</span>
            <small>{example.facts}</small>
          </button>
        ))}
      </div>
    </main>
  );
}
