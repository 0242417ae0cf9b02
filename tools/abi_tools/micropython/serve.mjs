// Node's side of runner.py: one JSON request a line in, one outcome a line out. Python's prints go to stderr.

import { createInterface } from "node:readline";
import { call, startInterpreter, writeFiles } from "./interpreter.mjs";

const [loaderUrl, wasmPath] = process.argv.slice(2);
const micropython = await startInterpreter(loaderUrl, wasmPath, (line) => console.error(line));

for await (const line of createInterface({ input: process.stdin })) {
  const { files, request } = JSON.parse(line);
  const decoded = Object.entries(files).map(([path, base64]) => [path, Buffer.from(base64, "base64")]);
  try {
    writeFiles(micropython, Object.fromEntries(decoded));
    console.log(call(micropython, request));
  } catch (error) {
    console.log(JSON.stringify({ error: `${error.name}: ${error.message}` }));
  }
}
