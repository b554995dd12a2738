// Writes PNG a strip at a time, so that no picture has to fit on one canvas, and with the resolution that journals look for.
import CRC32 from 'crc-32';
import { encodeUint32BigEndian } from '../base/bytes';
import type { Pixels } from './marks';

const SIGNATURE = Uint8Array.of(137, 80, 78, 71, 13, 10, 26, 10);
const FILTER_UP = 2;
const INCHES_PER_METRE = 1000 / 25.4;

function createChunk(type: string, data: Uint8Array<ArrayBuffer>): BlobPart[] {
  return [
    encodeUint32BigEndian(data.length),
    type,
    data,
    encodeUint32BigEndian(CRC32.buf(data, CRC32.bstr(type))),
  ];
}

/** Each byte less the one above it, which leaves a smooth surface mostly zeros. */
function applyUpFilter(
  { width, height, data }: Pixels,
  above: Uint8Array,
  channels: number,
): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(height * (1 + width * channels));
  let [from, to] = [0, 0];
  for (let line = 0; line < height; line++) {
    bytes[to++] = FILTER_UP;
    for (let x = 0, offset = 0; x < width; x++, from += 4) {
      for (let channel = 0; channel < channels; channel++, offset++) {
        bytes[to++] = data[from + channel] - above[offset];
        above[offset] = data[from + channel];
      }
    }
  }
  return bytes;
}

/** The strips run from the top, each as wide as the picture. With `dpi` it is a page, and has no transparency. */
export async function writePng(
  { width, height }: Pick<Pixels, 'width' | 'height'>,
  strips: Iterable<Pixels>,
  dpi?: number,
): Promise<Blob> {
  const channels = dpi ? 3 : 4;
  const deflate = new CompressionStream('deflate');
  const compressed = new Response(deflate.readable).arrayBuffer();
  const [writer, above] = [deflate.writable.getWriter(), new Uint8Array(width * channels)];
  for (const strip of strips) await writer.write(applyUpFilter(strip, above, channels));
  await writer.close();

  const perMetre = Math.round((dpi ?? 0) * INCHES_PER_METRE);
  const parts = [
    SIGNATURE,
    ...createChunk('IHDR', Uint8Array.of(...encodeUint32BigEndian(width, height), 8, dpi ? 2 : 6, 0, 0, 0)),
    ...(dpi ? createChunk('pHYs', Uint8Array.of(...encodeUint32BigEndian(perMetre, perMetre), 1)) : []),
    ...createChunk('IDAT', new Uint8Array(await compressed)),
    ...createChunk('IEND', new Uint8Array()),
  ];
  return new Blob(parts, { type: 'image/png' });
}
