import { range } from 'd3-array';
import type { ReactElement } from 'react';
import { CLASSES, type ScaleRule } from '../../analysis/recipe/style';
import type { ShownLayer } from '../../map/scene';
import { createLockedRule } from '../../map/styled-layer';
import { createNameOptions, Select } from '../controls/Select';
import { Switch } from '../controls/Switch';
import { showAlert } from '../state/store';
import { setBreaks, setClasses, setEnds, setLocked } from './edit-scale';
import { Histogram } from './Histogram';
import { NumberList } from './NumberList';

const CLASSINGS: Record<ScaleRule['classing'], { label: string; help: string }> = {
  continuous: { label: 'Continuous', help: 'A colour for every value.' },
  quantile: { label: 'Quantiles', help: 'About as many values in each class.' },
  equal: { label: 'Equal interval', help: 'Classes of one width, or of one ratio on a log scale.' },
  natural: { label: 'Natural breaks', help: 'Classes whose values are most alike.' },
  manual: { label: 'Manual', help: 'The breaks that you drag or type.' },
};

const CLASS_COUNT_OPTIONS = createNameOptions(range(CLASSES.min, CLASSES.max + 1).map(String));
const GESTURE = 'scale';

function getScaleValues({ scaling, field }: ShownLayer): Float64Array {
  return scaling!.overTime ?? field.values;
}

function Ends({ layer }: { layer: ShownLayer }): ReactElement {
  const ends = createLockedRule(layer).ends!;
  function onTyped(numbers: number[]): void {
    if (numbers.length === 2) return setEnds(layer, [numbers[0], numbers[1]]);
    showAlert('A scale has two ends. Give the lower, a space, and the upper.');
  }
  /** A diverging value-suppressing palette is symmetric about zero, so its ends move together. */
  function onMove(end: number, value: number): void {
    const isSymmetric = layer.scale.tiers && ends[0] === -ends[1] && value !== 0;
    const newEnds = isSymmetric ? [-Math.abs(value), Math.abs(value)] : ends.with(end, value);
    setEnds(layer, [newEnds[0], newEnds[1]], GESTURE);
  }
  const handles = ['Lower end', 'Upper end'].map((label, end) => ({ label, value: ends[end] }));
  return (
    <>
      <Histogram values={getScaleValues(layer)} scale={layer.scale} handles={handles} onMove={onMove} />
      <NumberList label="Ends" numbers={ends} onChange={onTyped} />
    </>
  );
}

function Breaks({ layer, breaks }: { layer: ShownLayer; breaks: number[] }): ReactElement {
  return (
    <>
      <Histogram
        values={getScaleValues(layer)}
        scale={layer.scale}
        handles={breaks.map((value, i) => ({ label: `Break ${i + 1}`, value }))}
        onMove={(handle, value) => setBreaks(layer, breaks.with(handle, value), GESTURE)}
      />
      <NumberList label="Breaks" numbers={breaks} onChange={(numbers) => setBreaks(layer, numbers)} />
    </>
  );
}

function Classing({ layer }: { layer: ShownLayer }): ReactElement {
  const { classing, classes } = layer.scaling!.options.rule;
  const actualClassCount = layer.scale.classes?.colours.length ?? 1;
  return (
    <>
      <Select
        label="Classes"
        help={CLASSINGS[classing].help}
        value={classing}
        options={Object.entries(CLASSINGS).map(([value, { label }]) => ({ value, label }))}
        onChange={(value) => setClasses(layer, { classing: value as ScaleRule['classing'] })}
      />
      {classing !== 'continuous' && classing !== 'manual' && (
        <Select
          label="Class count"
          help={
            actualClassCount < classes
              ? `These values make only ${actualClassCount}.`
              : 'Beyond seven, their colours are hard to match.'
          }
          value={String(classes)}
          options={CLASS_COUNT_OPTIONS}
          onChange={(value) => setClasses(layer, { classes: Number(value) })}
        />
      )}
    </>
  );
}

export function ScaleEditor({ layer }: { layer: ShownLayer }): ReactElement {
  const { classes, tiers, isLocked = false } = layer.scale;
  return (
    <section>
      <h2>Scale of this layer</h2>
      {!tiers && <Classing layer={layer} />}
      <div className="control">
        {classes && !tiers ? <Breaks layer={layer} breaks={classes.breaks} /> : <Ends layer={layer} />}
        <p className="help">Drag a handle, move it with the arrow keys, or type. That locks the scale.</p>
      </div>
      <Switch
        label="Lock the scale"
        help="Keeps these numbers through refits, other models, panels and time."
        checked={isLocked}
        onChange={(checked) => setLocked(layer, checked)}
      />
    </section>
  );
}
