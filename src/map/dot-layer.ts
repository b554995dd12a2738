import { Layer, project32, type Color, type UpdateParameters } from '@deck.gl/core';
import { Model } from '@luma.gl/engine';

interface DotProps {
  /** Rows of the table. */
  data: number[];
  getPosition(row: number): [number, number];
  getColor(row: number): Color;
  /** In pixels, the rim included. */
  radius: number;
  rimWidth: number;
  /** Red, green, blue and alpha from 0 to 1. */
  rimColor: [number, number, number, number];
}

const UNIFORMS = `layout(std140) uniform dotsUniforms {
  vec4 rimColor;
  float radius;
  float rimWidth;
} dots;
`;

const dots = {
  name: 'dots',
  vs: UNIFORMS,
  fs: UNIFORMS,
  uniformTypes: { rimColor: 'vec4<f32>', radius: 'f32', rimWidth: 'f32' },
} as const;

const vs = `#version 300 es
in vec3 positions;
in vec3 positions64Low;
in vec4 colors;
out vec4 fill;
out float pixelRatio;

void main(void) {
  gl_Position = project_position_to_clipspace(positions, positions64Low, vec3(0.0));
  pixelRatio = project.devicePixelRatio;
  gl_PointSize = 2.0 * dots.radius * pixelRatio + 1.0;
  fill = colors;
}`;

const fs = `#version 300 es
precision highp float;
in vec4 fill;
in float pixelRatio;
out vec4 fragColor;

void main(void) {
  float radius = dots.radius * pixelRatio;
  float depth = radius - length(gl_PointCoord - 0.5) * (2.0 * radius + 1.0);
  float rim = dots.rimWidth > 0.0 ? clamp(dots.rimWidth * pixelRatio - depth + 0.5, 0.0, 1.0) : 0.0;
  fragColor = mix(fill, dots.rimColor, rim);
  fragColor.a *= clamp(depth + 0.5, 0.0, 1.0) * layer.opacity;
}`;

/**
 * Round dots as point sprites. ScatterplotLayer draws an instance for each, which without a graphics card,
 * as on many remote desktops, takes over a second a frame for 25,000 rows.
 */
export class DotLayer extends Layer<DotProps> {
  static override layerName = 'DotLayer';
  static override defaultProps = {
    getPosition: { type: 'accessor', value: [0, 0] },
    getColor: { type: 'accessor', value: [0, 0, 0, 255] },
  };

  declare state: { model: Model };

  override initializeState(): void {
    const attributes = this.getAttributeManager()!;
    attributes.add({
      positions: { size: 3, type: 'float64', fp64: this.use64bitPositions(), accessor: 'getPosition' },
      colors: { size: 4, type: 'unorm8', accessor: 'getColor' },
    });
    this.state.model = new Model(this.context.device, {
      ...this.getShaders({ vs, fs, modules: [project32, dots] }),
      id: this.props.id,
      bufferLayout: attributes.getBufferLayouts(),
      topology: 'point-list',
      isInstanced: false,
    });
  }

  override updateState(parameters: UpdateParameters<this>): void {
    super.updateState(parameters);
    this.state.model.setVertexCount(this.getNumInstances());
  }

  override draw(): void {
    const { radius, rimWidth, rimColor } = this.props;
    this.state.model.shaderInputs.setProps({ dots: { radius, rimWidth, rimColor } });
    this.state.model.draw(this.context.renderPass);
  }
}
