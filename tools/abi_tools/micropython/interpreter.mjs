// Starts MicroPython with the project's files. It uses nothing of Node's, so a browser can import it too.

const HEAP_BYTES = 16 * 1024 * 1024;
const PYSTACK_WORDS = 16 * 1024;

/** `files` maps absolute paths to text or bytes. */
export function writeFiles(micropython, files) {
  for (const [path, content] of Object.entries(files)) {
    micropython.FS.mkdirTree(path.slice(0, path.lastIndexOf("/")) || "/");
    micropython.FS.writeFile(path, content);
  }
}

export async function startInterpreter(loaderUrl, wasmUrl, print) {
  const { loadMicroPython } = await import(loaderUrl);
  return loadMicroPython({ url: wasmUrl, heapsize: HEAP_BYTES, pystack: PYSTACK_WORDS, stdout: print, stderr: print });
}

/** Calls a Python function, to its end if it is a generator. Gives the JSON of {result} or {error}. */
export function call(micropython, request) {
  const slices = micropython.pyimport("abi_tools.micropython.slices");
  const advance = slices.advance;
  slices.start(request);
  let outcome;
  do outcome = advance();
  while (!outcome);
  return outcome;
}
