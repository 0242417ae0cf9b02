// The 20x4 display, dot by dot, with its text beside it for screen readers.

import { setText, surface } from "./dom.js";

// From the space onwards. A base-32 digit is a row of five dots, the top row first.
const GLYPHS = `
  0 4444404 aaa aavavaa 4fke5u4 op248j3 cik8lid 448 2488842 8422248 04lel4 044v44 00000c48 000v 00000cc
  11248gg ehjlphe 4c4444e eh1248v eh161he 26aiv22 vgu11he 68guhhe v124888 ehhehhe ehhf12c 0cc0cc 0cc0c48
  248g842 00v0v 8421248 eh12404 ehnlnge ehhvhhh uhhuhhu ehggghe uhhhhhu vgguggv vgguggg ehgnhhf hhhvhhh
  e44444e 72222ic hikokih ggggggv hrllhhh hhpljhh ehhhhhe uhhuggg ehhhlid uhhukih fgge11u v444444
  hhhhhhe hhhhha4 hhhllla hha4ahh hha4444 v1248gv e88888e 0 e22222e 4ah 000000v 842 00e1fhf gguhhhu
  00egghe 11fhhhf 00ehvge 698s888 00fhhf1e ggmphhh 40c444e 206222ic ggikoki c44444e 00qllll 00mphhh
  00ehhhe 00uhhugg 00fhhf11 00mpggg 00fge1u 88s8896 00hhhjd 00hhha4 00hhlla 00ha4ah 00hhhf1e 00v248v
  2448442 4444444 8442448
`.trim().split(/\s+/);
const UNKNOWN_GLYPH = "lalalal";
const FIRST_CODE = 0x20;
const [COLUMNS, ROWS, CELL_WIDTH, CELL_HEIGHT] = [20, 4, 6, 10];
const SETTLED_MS = 400;

export class Lcd {
  #canvas;
  #text;
  #spoken;
  #codes = [];
  #ownGlyphs = [];
  #drawn = "";
  #speaking;

  constructor(canvas, text, spoken) {
    [this.#canvas, this.#text, this.#spoken] = [canvas, text, spoken];
    new ResizeObserver(() => this.#draw()).observe(canvas);
  }

  show({ lines, codes, glyphs }) {
    const state = JSON.stringify([codes, glyphs]);
    if (state === this.#drawn) return;
    [this.#drawn, this.#codes, this.#ownGlyphs] = [state, codes, glyphs];
    this.#draw();
    setText(this.#text, lines.join("\n"));
    this.#speak(lines);
  }

  /** A screen is read out once it stands still. Of the live screen, only the phase. */
  #speak(lines) {
    if (/^[█.]{20}$/.test(lines[3])) {
      clearTimeout(this.#speaking);
      setText(this.#spoken, lines[0].trim());
      return;
    }
    const words = lines.map((line) => line.trim()).filter(Boolean).join(". ");
    clearTimeout(this.#speaking);
    this.#speaking = setTimeout(() => setText(this.#spoken, words), SETTLED_MS);
  }

  #rowsOf(code) {
    if (code < 8) return this.#ownGlyphs.slice(8 * code, 8 * code + 8);
    return [...(GLYPHS[code - FIRST_CODE] ?? UNKNOWN_GLYPH)].map((digit) => parseInt(digit, 32));
  }

  #draw() {
    const { context, width, height } = surface(this.#canvas);
    const [across, down] = [width / (COLUMNS * CELL_WIDTH - 1), height / (ROWS * CELL_HEIGHT - 2)];
    for (let row = 0; row < ROWS; row++) {
      for (let column = 0; column < COLUMNS; column++) {
        const rows = this.#rowsOf(this.#codes[row]?.[column] ?? FIRST_CODE);
        context.fillStyle = "#ffffff10";
        context.fillRect(column * CELL_WIDTH * across, row * CELL_HEIGHT * down, 4.9 * across, 7.9 * down);
        context.fillStyle = "#ffffff";
        for (let y = 0; y < 8; y++) {
          for (let x = 0; x < 5; x++) {
            const [left, top] = [(column * CELL_WIDTH + x) * across, (row * CELL_HEIGHT + y) * down];
            if (rows[y] & (16 >> x)) context.fillRect(left, top, 0.9 * across, 0.9 * down);
          }
        }
      }
    }
  }
}
