// Wires the page to the simulated bedside, and keeps its time.

import { showCuffsOnPatient, showPatient } from "./bed.js";
import { Buzzer } from "./buzzer.js";
import { byId, element, motion, options, setText } from "./dom.js";
import { Keys } from "./keys.js";
import { Lcd } from "./lcd.js";
import { Paper } from "./paper.js";
import { Python } from "./python.js";
import { offerRecordings } from "./recording.js";
import { Traces } from "./traces.js";

const SESSION = "abi_tools.panel.session";
const TICK_MS = 40;
const RESTING_TICK_MS = 250;
const LONGEST_STEP_S = 0.8; // A slow computer runs slower, and still answers the buttons.
// While a button is held, time runs no faster than the user's. Otherwise a click would count as a long press.
const LONGEST_HELD_STEP_S = 0.1;

const lcd = new Lcd(byId("lcd"), byId("lcd-text"), byId("lcd-spoken"));
const buzzer = new Buzzer();
let device, paper, python, traces;

const speed = () => Number(document.querySelector("[name=speed]:checked").value);
const act = (...parameters) => python.call(SESSION, "act", ...parameters).catch(fail);
const keys = new Keys(operate, act);

function fail(error) {
  byId("failure").hidden = false;
  setText(byId("failure-cause"), error.message);
  document.body.dataset.state = "failed";
  document.querySelector("main").inert = true;
  scrollTo(0, 0);
}

/** Nothing would come of an action while the time stands still. */
function operate(...parameters) {
  if (!speed()) document.querySelector("[name=speed][value='1']").checked = true;
  setText(byId("notice"), "");
  act(...parameters);
}

function wireControls() {
  keys.wire();
  byId("emergency-stop").onclick = () => operate("toggle_emergency_stop");
  byId("power").onclick = () => operate("toggle_power");
  for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => buzzer.wake());
  // After a click on a control, Enter should still mean Start, and the arrows Up and Down.
  addEventListener("click", (event) => {
    if (event.detail && event.target.closest("button, [type=radio]")) byId("device").focus({ preventScroll: true });
  });

  byId("patient").onchange = () => {
    // The new wristband takes a moment to arrive. Until then Scan must not read the last patient's.
    byId("wristband").value = byId("wristband").defaultValue = "";
    act("choose_patient", byId("patient").value);
  };
  byId("slip").onchange = () => {
    act("choose_slip", byId("slip").value);
    setText(byId("slip-hint"), slipHint(byId("slip").value));
  };
  byId("run").onclick = () => {
    operate("run_exam", byId("exam").value, byId("slip").value);
    const isAbove = byId("visit").offsetTop < byId("device").offsetTop;
    byId("device").scrollIntoView({ block: isAbove ? "start" : "nearest", behavior: motion() });
  };
  byId("scanner").onsubmit = (event) => {
    event.preventDefault();
    operate("scan", byId("wristband").value);
    byId("device").focus({ preventScroll: true }); // The next Enter is Start, and no second scan.
    byId("device").scrollIntoView({ block: "nearest", behavior: motion() });
  };
  byId("inject").onclick = () => {
    operate("inject", byId("fault").value, byId("when").value);
    if (byId("when").value === "now") byId("device").scrollIntoView({ block: "nearest", behavior: motion() });
  };
  byId("repair").onclick = () => operate("repair");
  byId("tear-off").onclick = () => paper.tearOff();
  byId("load-paper").onclick = () => operate("load_paper");
}

function slipHint(name) {
  if (name.startsWith("restart")) return "By hand: leave a limb out, and start. The exam is cut short: start it again.";
  return name ? "It happens as the next exam starts." : "";
}

function showFaults({ armed, injected }) {
  const titles = Object.assign({}, ...Object.values(device.faults));
  const texts = [
    ...injected.map((name) => `Injected: ${titles[name]}`),
    ...armed.map(([name]) => `Waiting for its moment: ${titles[name]}`),
  ];
  const list = byId("faults");
  if (list.textContent !== texts.join("")) list.replaceChildren(...texts.map((text) => element("li", "", text)));
}

function show(view) {
  lcd.show(view.lcd);
  traces.show(view.cuffs, view.samples, view.holds_pressure);
  showCuffsOnPatient(view.cuffs.map(([site]) => site));
  paper.print(view.paper);
  showFaults(view);
  if (view.patient) showPatient(view.patient, device.questions);
  if (view.slip_made !== null) {
    byId("slip").value = "";
    setText(byId("slip-hint"), view.slip_made && `Last slip: ${device.slips[view.slip_made]}.`);
  }
  if (view.notice) {
    setText(byId("notice"), view.notice);
    byId("notice").scrollIntoView({ block: "nearest", behavior: motion() });
  }
  keys.show(view.buttons_down);
  byId("emergency-stop").ariaPressed = String(view.emergency_stop);
  setText(byId("emergency-hint"), view.emergency_stop ? "Press to release" : "Emergency stop");
  byId("power").ariaChecked = String(view.has_power);
  byId("device").classList.toggle("off", !view.has_power);
  byId("lamp-buzzer").classList.toggle("lit", view.buzzer.includes(1));
  byId("lamp-pump").classList.toggle("lit", view.pumping);
  byId("patient").disabled = view.holds_pressure || view.guided;
  byId("load-paper").hidden = !view.paper_out;
  byId("tear-off").disabled = paper.isBlank;
  setText(byId("guided"), view.guided ? "Press any button to take over." : "");
}

/** Owes the simulation the time that has passed, times the speed; what it cannot pay is forgiven. */
async function keepTime() {
  let [beforeMs, owedS, simulatedS, realS] = [performance.now(), 0, 0, 0];
  while (document.body.dataset.state === "running") {
    const tick = new Promise((resolve) => setTimeout(resolve, speed() && !document.hidden ? TICK_MS : RESTING_TICK_MS));
    const elapsedS = (performance.now() - beforeMs) / 1000;
    beforeMs += 1000 * elapsedS;
    owedS = document.hidden ? 0 : Math.min(LONGEST_STEP_S, owedS + elapsedS * speed());
    if (keys.isHeld) owedS = Math.min(owedS, elapsedS, LONGEST_HELD_STEP_S);
    const view = await python.call(SESSION, "act", "advance", speed() ? owedS : 0);
    owedS -= view.elapsed_s;
    show(view);
    if (byId("sound").checked) buzzer.play(view.buzzer, elapsedS);
    [simulatedS, realS] = [simulatedS + view.elapsed_s, realS + elapsedS];
    if (realS > 2) {
      const reached = simulatedS / realS;
      setText(byId("pace"), !document.hidden && reached < 0.8 * speed() ? `reaching ${reached.toFixed(1)}×` : "");
      simulatedS = realS = 0;
    }
    await tick;
  }
}

function localTime() {
  const now = new Date();
  return [now.getFullYear(), now.getMonth() + 1, now.getDate(), now.getHours(), now.getMinutes(), now.getSeconds()];
}

async function start() {
  const response = await fetch("device.json");
  if (!response.ok) throw new Error(`device.json could not be loaded (${response.status}).`);
  device = await response.json();
  byId("patient").append(...options(device.patients));
  byId("patient").value = "one_diseased_leg";
  byId("exam").append(...options(device.exams));
  byId("slip").append(...options(device.slips));
  byId("scanner").hidden = !device.profile.scanner;
  for (const [label, faults] of Object.entries(device.faults)) {
    byId("fault").append(Object.assign(element("optgroup", "", ...options(faults)), { label }));
  }
  setText(byId("about"), `Firmware ${device.version} on the board ${device.profile.name}`);
  traces = new Traces(byId("pressures"), byId("cuffs"), device.profile.cuffs.length, device.sites);
  paper = new Paper(byId("paper-window"), byId("paper"), device.clinician_headings);
  offerRecordings(device);
  python = new Python(device.sources);
  await python.call(SESSION, "switch_on", device.scripts, device.profile, byId("patient").value, localTime());
  show(await python.call(SESSION, "act", "advance", 0));
  wireControls();
  document.body.dataset.state = "running";
  document.querySelector("main").inert = false;
  await keepTime();
}

start().catch(fail);
