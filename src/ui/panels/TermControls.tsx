import type { ReactElement } from 'react';
import type { ResultView } from '../../analysis/views/views';
import {
  AUTO,
  GLOBAL,
  getFixedValue,
  type NumberParameter,
  type Settings,
  type Value,
} from '../../models/parameters';
import { NumberControl } from '../controls/NumberControl';

interface Props {
  parameter: NumberParameter;
  settings: Settings;
  result?: ResultView;
  onChange(name: string, value: Value, isDragging: boolean): void;
}

/**
 * A control for each term of the last fit, and for any other term that has a setting, which may have made the fit fail.
 */
export function TermControls({ parameter, settings, result, onChange }: Props): ReactElement {
  const prefix = `${parameter.name}.`;
  const names = new Set(
    [...Object.keys(result?.sliders ?? {}), ...Object.keys(settings)].filter((name) =>
      name.startsWith(prefix),
    ),
  );
  return (
    <div className="terms">
      <p className="help">
        <b>{parameter.label}.</b> {parameter.help}
      </p>
      {[...names].map((name) => {
        const setting = settings[name] ?? settings[parameter.name];
        const [range, fitted] = [result?.sliders[name], result && getFixedValue(result.parameters[name])];
        return (
          <NumberControl
            key={name}
            parameter={{ ...parameter, label: name.slice(prefix.length), help: '' }}
            title={`${parameter.label} for ${name.slice(prefix.length)}`}
            setting={setting}
            fitted={fitted}
            range={range}
            isGlobal={setting === GLOBAL || (setting === AUTO && result?.parameters[name] === GLOBAL)}
            onChange={(value, isDragging) => onChange(name, value, isDragging)}
          />
        );
      })}
    </div>
  );
}
