// Every kernel works within one buffer, so that it can update one part of a matrix from another. Its arguments are
// offsets into that buffer and strides, counted in entries.
@group(0) @binding(0) var<storage, read_write> memory: array<f32>;
@group(0) @binding(1) var<uniform> args: Arguments;
