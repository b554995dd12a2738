// Compiles wasm/ twice, with and without relaxed SIMD, and embeds both so that one import serves page and Node.
import asc from 'assemblyscript/asc';
import { writeGenerated } from './write-generated.js';

async function compile(features) {
  let binary;
  const flags = ['-O3', '--runtime', 'stub', '--noAssert', '--use', 'abort=', '--enable', features];
  const { error, stderr } = await asc.main(['wasm/index.ts', '--outFile', 'kernels.wasm', ...flags], {
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw new Error(`The WebAssembly kernels did not compile:\n${stderr}`);
  return Buffer.from(binary).toString('base64');
}

export async function generateKernels() {
  const plain = await compile('simd');
  const relaxed = await compile('simd,relaxed-simd');
  writeGenerated(
    'src/numeric/generated/kernels.ts',
    `export const plain: string = '${plain}';\nexport const relaxed: string = '${relaxed}';\n`,
  );
}
