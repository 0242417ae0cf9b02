// The cuffs of the exam under way, or of the last one.

import { drawPressures, drawPulse } from "./chart.js";
import { element, setText } from "./dom.js";

const NEW_CYCLE_AFTER_S = 3;
const LONGEST_S = 400;
const PULSE_WINDOW_S = 4;
const PULSE_SPAN_MMHG = 5;

export class Traces {
  #canvas;
  #siteNames;
  #cuffs;
  #startS = 0;
  #lastS = -Infinity;

  constructor(canvas, list, cuffCount, siteNames) {
    [this.#canvas, this.#siteNames] = [canvas, siteNames];
    this.#cuffs = Array.from({ length: cuffCount }, (_, index) => {
      const [name, value, pulse] = [element("span", "name"), element("span", "value"), element("canvas", "")];
      pulse.ariaHidden = "true";
      list.append(element("li", `cuff-${index}`, name, value, pulse));
      return { name, value, pulse, pressures: [], pulses: [] };
    });
    new ResizeObserver(() => this.#draw()).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.#draw();
  }

  clear() {
    for (const cuff of this.#cuffs) [cuff.pressures, cuff.pulses] = [[], []];
    this.#lastS = -Infinity;
    this.#draw();
  }

  /** A sample is its time, and then each cuff's [air, air with pulse]. */
  show(cuffs, samples) {
    cuffs.forEach(([site, mmHg], index) => {
      setText(this.#cuffs[index].name, this.#siteNames[site ?? "off"]);
      setText(this.#cuffs[index].value, mmHg.toFixed(0));
    });
    for (const [timeS, ...values] of samples) {
      if (Math.abs(timeS - this.#lastS) > NEW_CYCLE_AFTER_S || timeS - this.#startS > LONGEST_S) {
        this.clear();
        this.#startS = timeS;
      }
      this.#lastS = timeS;
      values.forEach(([air, withPulse], index) => {
        const { pressures, pulses } = this.#cuffs[index];
        pressures.push([timeS - this.#startS, withPulse]);
        pulses.push([timeS, withPulse - air]);
        while (pulses[0][0] < timeS - PULSE_WINDOW_S) pulses.shift();
      });
    }
    if (samples.length) this.#draw();
  }

  #draw() {
    drawPressures(this.#canvas, this.#cuffs.map((cuff) => cuff.pressures));
    for (const { pulse, pulses } of this.#cuffs) drawPulse(pulse, pulses, PULSE_WINDOW_S, PULSE_SPAN_MMHG);
  }
}
