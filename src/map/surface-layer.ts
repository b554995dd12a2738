import { BitmapLayer } from '@deck.gl/layers';
import { LATTICE_STEPS, type Lattice } from '../geo/lattice';

interface Mesh {
  vertexCount: number;
  positions: Float64Array<ArrayBuffer>;
  indices: Uint32Array<ArrayBuffer>;
  texCoords: Float32Array<ArrayBuffer>;
}

/** A lattice cell wider than this in longitude crosses the edge of the map, and is skipped. */
const MAX_CELL_DEGREES = 90;

/** A picture stretched over a lattice instead of four corners, so that it lies true in any projection. */
export class SurfaceLayer extends BitmapLayer<{ lattice: Lattice }> {
  static override layerName = 'SurfaceLayer';

  protected override _createMesh(): Mesh {
    const { lattice } = this.props;
    const nodesPerSide = LATTICE_STEPS + 1;
    const positions = new Float64Array(3 * nodesPerSide * nodesPerSide);
    const texCoords = new Float32Array(2 * nodesPerSide * nodesPerSide);
    const indices: number[] = [];
    for (let node = 0; node < nodesPerSide * nodesPerSide; node++) {
      const [column, row] = [node % nodesPerSide, Math.floor(node / nodesPerSide)];
      positions.set(lattice.subarray(2 * node, 2 * node + 2), 3 * node);
      texCoords.set([column / LATTICE_STEPS, row / LATTICE_STEPS], 2 * node);
      if (column === LATTICE_STEPS || row === LATTICE_STEPS) continue;
      const square = [
        node,
        node + nodesPerSide,
        node + 1,
        node + 1,
        node + nodesPerSide,
        node + nodesPerSide + 1,
      ];
      if (square.every((corner) => Math.abs(lattice[2 * corner] - lattice[2 * node]) < MAX_CELL_DEGREES))
        indices.push(...square);
    }
    return { vertexCount: indices.length, positions, indices: Uint32Array.from(indices), texCoords };
  }
}
