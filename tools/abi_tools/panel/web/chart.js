// Line drawings of cuff pressures. A series is a list of [seconds, mmHg].

import { surface } from "./dom.js";

const MARGIN = { left: 34, right: 12, top: 18, bottom: 20 };
const DASHES = [[], [], [7, 3], [7, 3]]; // Colour is not the only way to tell two cuffs apart.

const colour = (canvas, name) => getComputedStyle(canvas).getPropertyValue(name);

function stroke(context, points, x, y) {
  context.lineJoin = "round";
  context.lineWidth = 1.75;
  context.beginPath();
  for (const [seconds, mmHg] of points) context.lineTo(x(seconds), y(mmHg));
  context.stroke();
}

/** Every cuff on common axes, which grow to fit. */
export function drawPressures(canvas, allSeries) {
  const { context, width, height } = surface(canvas);
  let [lastS, topMmHg] = [40, 200];
  for (const series of allSeries) {
    for (const [seconds, mmHg] of series) [lastS, topMmHg] = [Math.max(lastS, seconds), Math.max(topMmHg, mmHg)];
  }
  const stepS = 10 * Math.ceil(lastS / (width < 420 ? 60 : 100));
  [lastS, topMmHg] = [stepS * Math.ceil(lastS / stepS), 50 * Math.ceil(topMmHg / 50)];
  const x = (seconds) => MARGIN.left + ((width - MARGIN.left - MARGIN.right) * seconds) / lastS;
  const y = (mmHg) => height - MARGIN.bottom - ((height - MARGIN.top - MARGIN.bottom) * mmHg) / topMmHg;

  context.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  context.textAlign = "right";
  for (let mmHg = 0; mmHg <= topMmHg; mmHg += 50) {
    context.fillStyle = colour(canvas, "--line");
    context.fillRect(x(0), Math.round(y(mmHg)), x(lastS) - x(0), 1);
    context.fillStyle = colour(canvas, "--muted");
    context.fillText(mmHg, MARGIN.left - 6, y(mmHg) + 4);
  }
  for (let seconds = stepS; seconds <= lastS; seconds += stepS) context.fillText(`${seconds} s`, x(seconds) + 10, height - 4);
  context.textAlign = "left";
  context.fillText("mmHg", MARGIN.left, 11);
  allSeries.forEach((series, index) => {
    context.strokeStyle = colour(canvas, `--cuff-${index % 4}`);
    context.setLineDash(DASHES[index % 4]);
    stroke(context, series, x, y);
  });
}

/** A cuff's latest pulses about their own mean. All cuffs share `spanMmHg`, so a weak pulse looks weak. */
export function drawPulse(canvas, series, windowS, spanMmHg) {
  const { context, width, height } = surface(canvas);
  if (!series.length) return;
  const endS = series.at(-1)[0];
  const mean = series.reduce((sum, [, mmHg]) => sum + mmHg, 0) / series.length;
  context.strokeStyle = colour(canvas, "--cuff");
  const x = (seconds) => width * (1 - (endS - seconds) / windowS);
  stroke(context, series, x, (mmHg) => height * (0.62 - (mmHg - mean) / spanMmHg));
}
