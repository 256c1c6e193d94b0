// A page opened from the disk may fetch nothing but scripts, so the runtime and the model are put into one.
import { readFileSync, writeFileSync } from "node:fs";

const dist = "node_modules/onnxruntime-web/dist";
const files = {
  runtime: `${dist}/ort.wasm.bundle.min.mjs`,
  wasm: `${dist}/ort-wasm-simd-threaded.wasm`,
  model: "alphabc.onnx",
};
const packed = Object.entries(files).map(([name, path]) => [name, readFileSync(path, "base64")]);
writeFileSync("packed.js", `window.packed = ${JSON.stringify(Object.fromEntries(packed))};\n`);
