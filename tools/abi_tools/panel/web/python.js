// The page's end of worker.js.

export class Python {
  #worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  #waiting = [];
  #unsent;

  /** `files` maps the interpreter's absolute paths to text or bytes. */
  constructor(files) {
    this.#unsent = files;
    this.#worker.onmessage = ({ data }) => {
      const { resolve, reject } = this.#waiting.shift();
      if ("error" in data) reject(new Error(data.error));
      else resolve(data.result);
    };
    this.#worker.onerror = (event) => {
      const error = new Error(event.message ?? "This browser could not start MicroPython.");
      for (const { reject } of this.#waiting.splice(0)) reject(error);
    };
  }

  call(module, name, ...parameters) {
    this.#worker.postMessage({ files: this.#unsent, request: [module, name, parameters] });
    this.#unsent = {};
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  close() {
    this.#worker.terminate();
  }
}
