// MicroPython, away from the page's thread. Each message calls one Python function, and gets one answer.

import { call, startInterpreter, writeFiles } from "./interpreter.js";

const here = (name) => new URL(name, import.meta.url).href;
const starting = startInterpreter(here("micropython.js"), here("micropython.wasm"), console.log);

onmessage = async ({ data: { files, request } }) => {
  try {
    const micropython = await starting;
    writeFiles(micropython, files);
    postMessage(JSON.parse(call(micropython, JSON.stringify(request))));
  } catch (error) {
    postMessage({ error: String(error) });
  }
};
