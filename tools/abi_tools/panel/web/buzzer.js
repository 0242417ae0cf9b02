// The buzzer's pin, as a tone.

const PITCH_HZ = 2300;
const VOLUME = 0.06;

export class Buzzer {
  #audio;
  #gain;

  /** Browsers allow sound only from inside a click or a key press. */
  wake() {
    if (this.#audio) return;
    this.#audio = new AudioContext();
    this.#gain = new GainNode(this.#audio, { gain: 0 });
    const tone = new OscillatorNode(this.#audio, { frequency: PITCH_HZ });
    tone.connect(this.#gain).connect(this.#audio.destination);
    tone.start();
  }

  /** Spreads the pin's levels over `durationS`. It then falls silent, unless more levels follow. */
  play(levels, durationS) {
    if (!this.#audio) return;
    const { gain } = this.#gain;
    const now = this.#audio.currentTime;
    gain.cancelScheduledValues(now);
    levels.forEach((level, at) => {
      if (level !== levels[at - 1]) gain.setTargetAtTime(level * VOLUME, now + (at * durationS) / levels.length, 0.002);
    });
    if (levels.at(-1)) gain.setTargetAtTime(0, now + 3 * durationS, 0.002);
  }
}
