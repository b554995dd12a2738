// Uploads arrays, runs a list of kernel launches on them, and reads one array back.
import { GpuFailure, getErrorMessage } from '../src/base/errors';
import type { Launch, Runner } from '../src/numeric/kernel-runner';
import common from './common.wgsl?raw';

/** Uniform bindings must start at multiples of this many bytes. */
const ARGUMENT_BYTES = 256;

export class DeviceRunner implements Runner {
  private readonly pipelines = new Map<string, GPUComputePipeline>();

  constructor(private readonly device: GPUDevice) {}

  async run(
    arrays: (Float64Array | Int32Array | number)[],
    plan: (offsets: number[]) => Launch[],
  ): Promise<Float64Array> {
    const { device } = this;
    const lengths = arrays.map((array) => (typeof array === 'number' ? array : array.length));
    const offsets = lengths.map((_, i) => lengths.slice(0, i).reduce((total, length) => total + length, 0));
    const [resultStart, resultBytes] = [4 * offsets.at(-1)!, 4 * lengths.at(-1)!];
    const size = resultStart + resultBytes;
    if (size > device.limits.maxStorageBufferBindingSize)
      throw new GpuFailure('the problem is too large for its memory');

    device.pushErrorScope('out-of-memory');
    device.pushErrorScope('validation');
    const launches = plan(offsets);
    const { STORAGE, UNIFORM, COPY_DST, COPY_SRC, MAP_READ } = GPUBufferUsage;
    const memory = device.createBuffer({ size, usage: STORAGE | COPY_DST | COPY_SRC });
    const args = device.createBuffer({ size: ARGUMENT_BYTES * launches.length, usage: UNIFORM | COPY_DST });
    const result = device.createBuffer({ size: resultBytes, usage: MAP_READ | COPY_DST });
    try {
      arrays.forEach((array, i) => {
        if (typeof array !== 'number')
          device.queue.writeBuffer(
            memory,
            4 * offsets[i],
            array instanceof Int32Array ? array.slice() : new Float32Array(array),
          );
      });
      const encoder = device.createCommandEncoder();
      this.encode(encoder, launches, memory, args);
      encoder.copyBufferToBuffer(memory, resultStart, result, 0, resultBytes);
      device.queue.submit([encoder.finish()]);
      const deviceError = (await Promise.all([device.popErrorScope(), device.popErrorScope()])).find(Boolean);
      if (deviceError) throw new Error(deviceError.message);
      await result.mapAsync(GPUMapMode.READ);
      return new Float64Array(new Float32Array(result.getMappedRange()));
    } catch (error) {
      throw new GpuFailure(`the device failed (${getErrorMessage(error)})`);
    } finally {
      for (const buffer of [memory, args, result]) buffer.destroy();
    }
  }

  private encode(encoder: GPUCommandEncoder, launches: Launch[], memory: GPUBuffer, args: GPUBuffer): void {
    const pass = encoder.beginComputePass();
    launches.forEach((launch, i) => {
      const pipeline = this.getPipeline(launch.kernel);
      const offset = ARGUMENT_BYTES * i;
      this.device.queue.writeBuffer(args, offset, Int32Array.from(launch.args));
      const entries = [
        { binding: 0, resource: { buffer: memory } },
        { binding: 1, resource: { buffer: args, offset, size: ARGUMENT_BYTES } },
      ];
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, this.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroups(...launch.workgroups);
    });
    pass.end();
  }

  private getPipeline(kernel: Launch['kernel']): GPUComputePipeline {
    let pipeline = this.pipelines.get(kernel);
    if (!pipeline) {
      const module = this.device.createShaderModule({ code: common + kernel });
      pipeline = this.device.createComputePipeline({ layout: 'auto', compute: { module } });
      this.pipelines.set(kernel, pipeline);
    }
    return pipeline;
  }
}
