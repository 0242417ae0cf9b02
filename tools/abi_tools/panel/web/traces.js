// The cuffs of the exam under way, or of the last one.

import { drawPressures, drawPulse } from "./chart.js";
import { byId, element, setText } from "./dom.js";

const NEW_CYCLE_AFTER_S = 3;
const LONGEST_S = 400;
const PULSE_WINDOW_S = 4;
const PULSE_SAMPLES = 50 * PULSE_WINDOW_S;
const PULSE_SPAN_MMHG = 4.5;

/** The window in which the line travels furthest up and down. */
function strongest(pulses) {
  const travel = (at) => (at > 0 ? Math.abs(pulses[at][1] - pulses[at - 1][1]) : 0);
  let [sum, best, end] = [0, 0, 0];
  for (let at = 0; at < pulses.length; at++) {
    sum += travel(at) - travel(at - PULSE_SAMPLES);
    if (sum > best) [best, end] = [sum, at];
  }
  return pulses.slice(Math.max(0, end - PULSE_SAMPLES), end);
}

export class Traces {
  #canvas;
  #siteNames;
  #cuffs;
  #sites = "";
  #isLive = false;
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

  /** A cuff is its site and pressure. A sample is its time, and then each cuff's [air, air with pulse]. */
  show(cuffs, samples, isLive) {
    const sites = cuffs.map(([site]) => site).join();
    const moved = sites !== this.#sites && !isLive; // Their old lines would stand under the wrong names.
    if (moved) this.#clear();
    cuffs.forEach(([site, mmHg], index) => {
      setText(this.#cuffs[index].name, this.#siteNames[site ?? "off"]);
      setText(this.#cuffs[index].value, mmHg.toFixed(0));
    });
    for (const [timeS, ...values] of samples) {
      if (Math.abs(timeS - this.#lastS) > NEW_CYCLE_AFTER_S || timeS - this.#startS > LONGEST_S) {
        this.#clear();
        this.#startS = timeS;
      }
      this.#lastS = timeS;
      values.forEach(([air, withPulse], index) => {
        this.#cuffs[index].pressures.push([timeS - this.#startS, withPulse]);
        this.#cuffs[index].pulses.push([timeS, withPulse - air]);
      });
    }
    const changed = moved || samples.length || isLive !== this.#isLive;
    [this.#sites, this.#isLive] = [sites, isLive];
    if (changed) this.#draw();
  }

  #clear() {
    for (const cuff of this.#cuffs) [cuff.pressures, cuff.pulses] = [[], []];
    this.#lastS = -Infinity;
  }

  #draw() {
    drawPressures(this.#canvas, this.#cuffs.map((cuff) => cuff.pressures));
    const isOver = !this.#isLive && this.#cuffs[0].pulses.length > PULSE_SAMPLES;
    setText(byId("traces-hint"), `pressure in mmHg, and the ${isOver ? "strongest " : ""}pulse in each`);
    for (const { pulse, pulses } of this.#cuffs) {
      drawPulse(pulse, isOver ? strongest(pulses) : pulses.slice(-PULSE_SAMPLES), PULSE_WINDOW_S, PULSE_SPAN_MMHG);
    }
  }
}
