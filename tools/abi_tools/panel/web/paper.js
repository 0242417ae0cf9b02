// The paper, rising out of the printer: lines stay text, and dot rows gather in pictures.

import { element } from "./dom.js";

const DOTS = 384;

export class Paper {
  #window;
  #sheet;
  #picture = null;
  #rows = [];

  constructor(scroller, sheet) {
    [this.#window, this.#sheet] = [scroller, sheet];
  }

  get isBlank() {
    return !this.#sheet.firstChild;
  }

  /** Takes what the simulated printer decoded. The view follows the printing, unless the reader has scrolled away. */
  print(items) {
    if (!items.length) return;
    const view = this.#window;
    const following = view.scrollHeight - view.scrollTop - view.clientHeight < 40;
    for (const [kind, ...item] of items) {
      if (kind === "dots") this.#addRow(...item);
      else this.#addLine(...item);
    }
    this.#drawPicture();
    if (following) view.scrollTop = view.scrollHeight;
  }

  tearOff() {
    this.#sheet.replaceChildren();
    this.#picture = null;
  }

  #addLine(text, bold, tall, centred) {
    this.#drawPicture();
    this.#picture = null;
    const styles = Object.entries({ line: true, bold, tall, centred }).filter(([, used]) => used);
    this.#sheet.append(element("div", styles.map(([name]) => name).join(" "), element("span", "", text)));
  }

  #addRow(hex) {
    if (!this.#picture) {
      this.#picture = this.#sheet.appendChild(element("canvas", ""));
      this.#picture.ariaHidden = "true";
      this.#rows = [];
    }
    this.#rows.push(hex);
  }

  #drawPicture() {
    if (!this.#picture) return;
    const image = new ImageData(DOTS, this.#rows.length);
    this.#rows.forEach((hex, y) => {
      for (let x = 0; x < DOTS; x++) {
        if (parseInt(hex[x >> 2], 16) & (8 >> (x & 3))) image.data[4 * (y * DOTS + x) + 3] = 235;
      }
    });
    [this.#picture.width, this.#picture.height] = [image.width, image.height];
    this.#picture.getContext("2d").putImageData(image, 0, 0);
  }
}
