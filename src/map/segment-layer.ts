import { Layer, project32, type UpdateParameters } from '@deck.gl/core';
import { Model } from '@luma.gl/engine';

interface SegmentProps {
  /** The two ends of each segment, one after the other. */
  data: Int32Array;
  getPosition(end: number): [number, number];
  /** For a dark basemap. It is read once, so a layer that changes it needs another id. */
  isPale?: boolean;
}

const [DARK, PALE] = ['0.12, 0.14, 0.16', '0.85, 0.88, 0.9'];

const vs = `#version 300 es
in vec3 positions;
in vec3 positions64Low;

void main(void) {
  gl_Position = project_position_to_clipspace(positions, positions64Low, vec3(0.0));
}`;

const createFragmentShader = (colour: string): string => `#version 300 es
precision highp float;
out vec4 fragColor;

void main(void) {
  fragColor = vec4(${colour}, layer.opacity);
}`;

/** Hairlines. Like DotLayer, it draws no instances, so that it stays quick without a graphics card. */
export class SegmentLayer extends Layer<SegmentProps> {
  static override layerName = 'SegmentLayer';
  static override defaultProps = { getPosition: { type: 'accessor', value: [0, 0] } };

  declare state: { model: Model };

  override initializeState(): void {
    const attributes = this.getAttributeManager()!;
    attributes.add({
      positions: { size: 3, type: 'float64', fp64: this.use64bitPositions(), accessor: 'getPosition' },
    });
    this.state.model = new Model(this.context.device, {
      ...this.getShaders({
        vs,
        fs: createFragmentShader(this.props.isPale ? PALE : DARK),
        modules: [project32],
      }),
      id: this.props.id,
      bufferLayout: attributes.getBufferLayouts(),
      topology: 'line-list',
      isInstanced: false,
    });
  }

  override updateState(parameters: UpdateParameters<this>): void {
    super.updateState(parameters);
    this.state.model.setVertexCount(this.getNumInstances());
  }
}
