// Wires the page to the simulated bedside, and keeps its time.

import { Buzzer } from "./buzzer.js";
import { byId, element, fillSelect, setText } from "./dom.js";
import { Lcd } from "./lcd.js";
import { Paper } from "./paper.js";
import { Python } from "./python.js";
import { offerRecordings } from "./recording.js";
import { Traces } from "./traces.js";

const SESSION = "abi_tools.panel.session";
const TICK_MS = 40;
const LONGEST_STEP_S = 0.8; // A slow computer runs slower, and still answers the buttons.
const KEYS = { Enter: "start", Escape: "stop", ArrowUp: "up", ArrowDown: "down" };

const keys = [...document.querySelectorAll("[data-button]")];
const lcd = new Lcd(byId("lcd"), byId("lcd-text"), byId("lcd-spoken"));
const paper = new Paper(byId("paper-window"), byId("paper"));
const buzzer = new Buzzer();
let device, python, traces;

const speed = () => Number(document.querySelector("[name=speed]:checked").value);
const act = (...parameters) => python.call(SESSION, "act", ...parameters).catch(fail);

function fail(error) {
  byId("failure").hidden = false;
  setText(byId("failure-cause"), error.message);
  document.body.dataset.state = "failed";
}

function press(button) {
  act("press", button);
}

function toggleEmergencyStop() {
  act("toggle_emergency_stop");
}

function onKey(event) {
  if (event.ctrlKey || event.altKey || event.metaKey) return;
  const ownsTheKey = {
    Enter: "button, a, summary, select, input",
    Escape: null,
  };
  const owners = event.key in ownsTheKey ? ownsTheKey[event.key] : "select, input, #paper-window";
  if (owners && event.target.closest(owners)) return;
  if (event.key.toLowerCase() === "e") {
    if (!event.repeat) toggleEmergencyStop();
  } else if (event.key in KEYS) {
    event.preventDefault();
    if (!event.repeat) press(KEYS[event.key]);
  }
}

function wireControls() {
  for (const key of keys) key.onclick = () => press(key.dataset.button);
  byId("emergency-stop").onclick = toggleEmergencyStop;
  // After a click on one button, Enter should still mean Start.
  byId("device").onclick = (event) => event.detail && byId("device").focus({ preventScroll: true });
  addEventListener("keydown", onKey);
  for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => buzzer.wake());

  const choosePatient = () => act("choose_patient", byId("patient").value, byId("walked").checked);
  byId("patient").onchange = () => {
    byId("walked").checked = false;
    choosePatient();
  };
  byId("walked").onchange = choosePatient;
  byId("run").onclick = () => {
    act("run_exam", byId("exam").value);
    if (!speed()) document.querySelector("[name=speed][value='1']").checked = true;
    setText(byId("notice"), "");
    byId("device").scrollIntoView({ block: "nearest" });
  };
  byId("start-over").onclick = async () => {
    await act("start_over");
    paper.tearOff();
    traces.clear();
  };
  byId("inject").onclick = () => act("inject", byId("fault").value, byId("when").value);
  byId("sound").onchange = () => (buzzer.muted = !byId("sound").checked);
  byId("tear-off").onclick = () => paper.tearOff();
  byId("load-paper").onclick = () => act("load_paper");
}

function showPatient({ has_walked, age_years, pulse_rate, arms, indices }) {
  byId("walked").checked = has_walked;
  setText(byId("true-age"), `${age_years.toFixed(0)} years, pulse ${pulse_rate.toFixed(0)}`);
  ["right", "left"].forEach((side, at) => {
    setText(byId(`true-${side}-arm`), `${arms[at].systolic.toFixed(0)}/${arms[at].diastolic.toFixed(0)}`);
    setText(byId(`true-${side}-index`), indices[at].toFixed(2));
  });
}

function showFaults({ armed, injected }) {
  const texts = [
    ...injected.map((name) => `Injected: ${device.faults[name]}`),
    ...armed.map(([name]) => `Waiting for its moment: ${device.faults[name]}`),
  ];
  const list = byId("faults");
  if (list.textContent !== texts.join("")) list.replaceChildren(...texts.map((text) => element("li", "", text)));
}

function show(view) {
  lcd.show(view.lcd);
  traces.show(view.cuffs, view.samples);
  paper.print(view.paper);
  showFaults(view);
  if (view.patient) showPatient(view.patient);
  if (view.notice) setText(byId("notice"), view.notice);
  for (const key of keys) key.classList.toggle("down", view.buttons_down.includes(key.dataset.button));
  byId("emergency-stop").ariaPressed = String(view.emergency_stop);
  setText(byId("emergency-hint"), view.emergency_stop ? "Latched: press to release" : "Emergency stop");
  byId("device").classList.toggle("off", !view.has_power);
  byId("lamp-buzzer").classList.toggle("lit", view.buzzer.includes(1));
  byId("lamp-pump").classList.toggle("lit", view.pumping);
  byId("patient").disabled = byId("walked").disabled = view.holds_pressure || view.guided;
  byId("load-paper").hidden = !view.paper_out;
  byId("tear-off").disabled = paper.isBlank;
  setText(byId("guided"), view.guided ? "A nurse is at the buttons. Press one to take over." : "");
}

/** Owes the simulation the time that has passed, times the speed; what it cannot pay is forgiven. */
async function keepTime() {
  let [beforeMs, owedS, simulatedS, realS] = [performance.now(), 0, 0, 0];
  while (document.body.dataset.state === "running") {
    const tick = new Promise((resolve) => setTimeout(resolve, TICK_MS));
    const elapsedS = (performance.now() - beforeMs) / 1000;
    beforeMs += 1000 * elapsedS;
    owedS = document.hidden ? 0 : Math.min(LONGEST_STEP_S, owedS + elapsedS * speed());
    const view = await python.call(SESSION, "act", "advance", speed() ? owedS : 0);
    owedS -= view.elapsed_s;
    show(view);
    buzzer.play(view.buzzer, elapsedS);
    [simulatedS, realS] = [simulatedS + view.elapsed_s, realS + elapsedS];
    if (realS > 2) {
      const reached = simulatedS / realS;
      setText(byId("pace"), !document.hidden && reached < 0.8 * speed() ? `reaching ${reached.toFixed(1)}×` : "");
      simulatedS = realS = 0;
    }
    await tick;
  }
}

async function start() {
  const response = await fetch("device.json");
  if (!response.ok) throw new Error(`device.json could not be loaded (${response.status}).`);
  device = await response.json();
  fillSelect(byId("patient"), device.patients, "one_diseased_leg");
  fillSelect(byId("exam"), device.exams);
  fillSelect(byId("fault"), device.faults, "cuff_off");
  setText(byId("about"), `Firmware ${device.version} on the board ${device.profile.name}`);
  traces = new Traces(byId("pressures"), byId("cuffs"), device.profile.cuffs.length, device.sites);
  offerRecordings(device);
  python = new Python(device.sources);
  await python.call(SESSION, "switch_on", device.scripts, device.profile, byId("patient").value);
  wireControls();
  buzzer.muted = !byId("sound").checked;
  document.body.dataset.state = "running";
  document.querySelector("main").inert = false;
  await keepTime();
}

start().catch(fail);
