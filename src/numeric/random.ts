/** A seeded stream of random numbers: xoshiro128** of Blackman and Vigna (2021). */
export class Random {
  private readonly state = new Uint32Array(4);

  /** Give each parallel job its own `stream`, so that results do not depend on which worker ran it. */
  constructor(seed: number, stream = 0) {
    const base = hashInteger(hashInteger(seed) ^ hashInteger(~stream));
    for (let i = 0; i < 4; i++) this.state[i] = hashInteger(base + Math.imul(i + 1, 0x9e3779b9));
  }

  /** Resumes, in any worker, the stream whose state `save` returned. */
  static resume(saved: Uint32Array): Random {
    const random = new Random(0);
    random.state.set(saved);
    return random;
  }

  save(): Uint32Array {
    return this.state.slice();
  }

  /** Uniform on (0, 1). */
  uniform(): number {
    const s = this.state;
    const bits = Math.imul(rotateLeft(Math.imul(s[1], 5), 7), 9) >>> 0;
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotateLeft(s[3], 11);
    return (bits + 0.5) / 2 ** 32;
  }

  /** Standard normal, by the Box–Muller transform. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** Gamma with this shape and scale 1, by the method of Marsaglia and Tsang (2000). */
  gamma(shape: number): number {
    if (shape < 1) return this.gamma(shape + 1) * this.uniform() ** (1 / shape);
    const d = shape - 1 / 3;
    for (;;) {
      const z = this.normal();
      const cube = (1 + z / Math.sqrt(9 * d)) ** 3;
      if (cube > 0 && Math.log(this.uniform()) < (z * z) / 2 + d * (1 - cube + Math.log(cube)))
        return d * cube;
    }
  }

  /** A random permutation of the integers in [0, length). */
  permutation(length: number): Int32Array {
    const order = new Int32Array(length);
    for (let i = 0; i < length; i++) {
      const j = Math.floor(this.uniform() * (i + 1));
      order[i] = order[j];
      order[j] = i;
    }
    return order;
  }
}

function rotateLeft(bits: number, shift: number): number {
  return (bits << shift) | (bits >>> (32 - shift));
}

/** MurmurHash3's finaliser: every input bit affects every output bit, so adjacent seeds give unrelated streams. */
function hashInteger(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}
