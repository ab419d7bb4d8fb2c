// The live road's controls and clock. It only reads its model, so nothing is sent to a kernel.
// The markup is in road.html.

import { arithmetic, decimal, strip } from "./closeup.js";
import { HISTORY, drawDiagram, drawRing } from "./pictures.js";
import { Ring } from "./ring.js";
import { Traffic } from "./traffic.js";

/** @typedef {{get(name: string): any, on?: Function, off?: Function}} Model */

const BUDGET = 6; // milliseconds of a frame for the ring on screen, and again for a question
const GLANCE = 200; // least milliseconds between close-ups of a moving road, as they are slow to draw
const SETTINGS = ["a", "density", "d", "length", "start"];
/** The cars that each key adds. @type {Record<string, number>} */
const ARROWS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
const PROMPT = "Press One step to move the road on by one step, and hold it there.";

class Road {
  /**
   * @param {Model} model
   * @param {HTMLElement} root
   */
  constructor(model, root) {
    this.model = model;
    this.root = root;
    /** Every element that has a `data-part`, by that name. @type {Record<string, any>} */
    this.parts = {};
    for (const part of root.querySelectorAll("[data-part]")) {
      this.parts[part.getAttribute("data-part") ?? ""] = part;
    }
    /** @type {string} */
    this.view = root.dataset.view = model.get("view");
    for (const part of root.querySelectorAll(`[data-views]:not([data-views~=${this.view}])`)) {
      part.remove();
    }
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.playing = !calm && this.view !== "closeup";
    this.inSight = false;
    this.request = 0; // the pending animation frame
    this.lastFrame = 0;
    this.owed = 0; // steps, or a part of one, by which the ring lags the clock
    this.prompt = PROMPT;
    this.lastCloseUp = 0;
    /** Kept apart from the sliders, which would round them. @type {Record<string, any>} */
    this.settings = {};
    for (const name of SETTINGS) this.adopt(name);
    this.traffic = this.freshTraffic(model.get("brake_at"));
    if (this.view === "closeup") this.skipTo("entering");
    this.listen();
    this.draw();
  }

  get ring() {
    return this.traffic.ring;
  }

  get brakings() {
    return this.traffic.brakings;
  }

  get speed() {
    return Math.round(2 ** Number(this.parts.speed.value));
  }

  /** Take a setting from the model, and widen its slider to hold it. @param {string} name */
  adopt(name) {
    const [control, value] = [this.parts[name], this.model.get(name)];
    if (value < Number(control.min)) control.min = Math.floor(value);
    if (value > Number(control.max)) control.max = Math.ceil(value);
    control.value = this.settings[name] = value;
  }

  /** Act on a setting that has changed. @param {string} name */
  apply(name) {
    if (name === "a") this.traffic.setSensitivity(this.settings.a);
    else this.restart();
  }

  /** @param {number} density */
  setDensity(density) {
    this.parts.density.value = this.settings.density = Math.min(Math.max(density, 0), 1);
    this.apply("density");
  }

  /** @param {number} cars */
  addCars(cars) {
    this.setDensity((this.ring.positions.length + cars) / this.ring.length);
  }

  /** Move by a hundredth, or by a car on a ring where that is more. @param {number} sign */
  nudgeDensity(sign) {
    if (this.ring.length < 100) this.addCars(sign);
    else this.setDensity((Math.round(100 * this.settings.density) + sign) / 100);
  }

  freshRing(start = this.settings.start) {
    const { a, density, d, length } = this.settings;
    const vehicles = Math.round(density * length);
    return new Ring({ length, vehicles, a, d, start, keys: this.model.get("stream_keys") });
  }

  /** Every view needs a step to show. A paused road takes enough of them to fill its history. */
  freshTraffic(brakeAt = -1) {
    const traffic = new Traffic(this.freshRing(), brakeAt, this.view === "opening");
    traffic.runTo(this.playing ? 1 : HISTORY);
    return traffic;
  }

  restart() {
    this.traffic = this.freshTraffic();
    this.prompt = PROMPT;
  }

  /** @param {number} turns */
  brakeNear(turns) {
    this.traffic.brakeNear(turns);
    this.prompt = PROMPT;
  }

  /** @param {string} scene "entering" or "leaving" */
  skipTo(scene) {
    if (this.view === "closeup" && this.ring.flowing()) this.brakeNear(0); // it has no such button
    const found = this.traffic.skipTo(scene);
    if (found) this.playing = false;
    this.prompt = found
      ? `Press One step, again and again, to watch the outlined car ${scene} a jam.`
      : `Found no car ${scene} a jam on this road.`;
  }

  /** Whether the opening's one button starts the road afresh. Otherwise it brakes a car. */
  get spent() {
    return this.brakings.length > 0 && !this.ring.flowing();
  }

  listen() {
    const { parts } = this;
    /** @type {(part: string, event: string, action: (event: any) => void) => void} */
    const when = (part, event, action) =>
      parts[part].addEventListener(event, (/** @type {Event} */ happened) => {
        action(happened);
        this.draw();
        this.wake();
      });
    for (const name of SETTINGS) {
      when(name, "input", () => {
        this.settings[name] = parts[name].valueAsNumber ?? parts[name].value;
        this.apply(name);
      });
    }
    // The slider's stops are hundredths, since a pointer could not hit finer ones. Keys can.
    when("density", "keydown", (/** @type {KeyboardEvent} */ press) => {
      if (!(press.key in ARROWS)) return;
      press.preventDefault();
      this.addCars(ARROWS[press.key]);
    });
    when("thinner", "click", () => this.nudgeDensity(-1));
    when("denser", "click", () => this.nudgeDensity(1));
    when("speed", "input", () => {});
    when("restart", "click", () => this.restart());
    /**
     * For a control at which a double click's second half would undo or spoil its first.
     * @param {string} part
     * @param {(click: MouseEvent) => void} action
     */
    const atFirstClick = (part, action) =>
      when(part, "click", (/** @type {MouseEvent} */ click) => {
        if (click.detail <= 1) action(click);
      });
    for (const part of ["play", "hold"]) {
      atFirstClick(part, () => {
        this.playing = !this.playing;
        this.prompt = PROMPT;
      });
    }
    atFirstClick("only", () => {
      this.playing = true;
      if (this.spent) this.restart();
      else this.brakeNear(0);
    });
    when("step", "click", () => {
      this.playing = false;
      this.traffic.step();
    });
    atFirstClick("brake", () => this.brakeNear(0));
    atFirstClick("ring", ({ offsetX, offsetY }) => {
      const middle = parts.ring.clientWidth / 2;
      this.brakeNear(Math.atan2(offsetX - middle, middle - offsetY) / (2 * Math.PI));
    });
    when("trials", "click", () => this.traffic.tryBrakings(this.freshRing("uniform")));
    for (const scene of ["entering", "leaving"]) when(scene, "click", () => this.skipTo(scene));
    // A notebook would otherwise take the arrow keys for moving between its cells.
    this.root.addEventListener("keydown", (key) => {
      if (/^(Arrow|Page|Home|End)/.test(key.key)) key.stopPropagation();
    });
  }

  /** Ask for frames only while there is something to do, and someone to see it. */
  wake() {
    const wanted = this.inSight && (this.playing || this.traffic.question);
    if (wanted && !this.request) this.request = requestAnimationFrame((now) => this.frame(now));
    if (!wanted) {
      cancelAnimationFrame(this.request);
      this.request = this.lastFrame = 0;
    }
  }

  /** @param {number} now */
  frame(now) {
    const elapsed = Math.min(now - (this.lastFrame || now), 100);
    if (this.playing) this.owed += (this.speed * elapsed) / 1000;
    this.lastFrame = now;
    const deadline = performance.now() + BUDGET;
    for (; this.owed >= 1 && performance.now() < deadline; this.owed--) this.traffic.step();
    this.owed %= 1;
    this.traffic.ponder(BUDGET);
    this.drawOverview(this.playing ? 1 - this.owed : 0);
    if (this.playing && now - this.lastCloseUp > GLANCE) {
      this.drawCloseUp();
      this.lastCloseUp = now;
    }
    this.request = 0;
    this.wake();
  }

  draw() {
    this.drawOverview(0);
    this.drawCloseUp();
  }

  /** @param {number} behind The share of the last step that has yet to be shown. */
  drawOverview(behind) {
    const { parts, ring, traffic } = this;
    const lines = ring.d === 2 ? this.model.get("jam_lines") : [];
    const ends = lines.find((/** @type {number[]} */ [a]) => a === ring.a)?.slice(1) ?? null;
    drawRing(parts.ring, ring, this.root.contains(parts.strip) ? traffic.followed : -1, behind);
    if (this.root.contains(parts.history)) {
      traffic.history.draw(parts.history);
      drawDiagram(parts, ring, traffic.flux, ends);
    }
    this.write(this.texts(ends));
    // A screen reader awaits the answer, and reads the true density in place of the nearest stop.
    parts.tally.ariaBusy = parts.outcome.ariaBusy = String(Boolean(traffic.question));
    parts.density.ariaValueText = parts["density-value"].textContent;
  }

  drawCloseUp() {
    if (!this.root.contains(this.parts.strip)) return;
    const { moments, followed } = this.traffic;
    this.parts.arithmetic.ariaLive = this.playing ? "off" : "polite";
    this.parts.strip.innerHTML = strip(moments, followed);
    this.write({ ...arithmetic(moments, followed), prompt: this.prompt });
  }

  /** @param {Record<string, string>} texts By the name of the part that shows each. */
  write(texts) {
    for (const [name, text] of Object.entries(texts)) {
      if (this.parts[name].textContent !== text) this.parts[name].textContent = text;
    }
  }

  /** @param {number[] | null} ends */
  texts(ends) {
    const { ring, traffic } = this;
    const cars = ring.positions.length;
    const advice = cars ? "Click a car, or press the button, to make one brake." : "";
    const count = cars === 1 ? "1 car" : `${cars} cars`;
    const colours = ring.a && ring.d ? "Jams turn red." : "Only braking turns a car red.";
    const readings = `time ${ring.time}\nflux ${traffic.flux.toFixed(3)}`;
    // Beside the controls alone, the reader is asked to find this density by experiment.
    const tells = ends && this.view !== "controls";
    const critical = tells ? ` Jams can last above density ${ends[0].toFixed(3)}.` : "";
    return {
      clock: this.view === "opening" ? count : `${count}\n${readings}`,
      colours: !cars ? "It is empty." : colours,
      only: this.spent ? "Start again" : "Brake one car",
      hold: this.playing ? "tap to pause" : "tap to play",
      legend: ends
        ? `the paper’s theory.${critical}`
        : "free flow. The paper has no jam line at this a and d.",
      tally: traffic.answer || advice,
      outcome: traffic.answer,
      play: this.playing ? "Pause" : "Play",
      "a-value": decimal(ring.a),
      "density-value": (cars / ring.length).toFixed(3),
      "d-value": `${ring.d}`,
      "length-value": `${ring.length}`,
      "speed-value": `${this.speed}`,
    };
  }
}

/**
 * anywidget's entry point. Returns what to call when the view is removed.
 * @param {{model: Model, el: HTMLElement}} view
 */
function render({ model, el }) {
  el.innerHTML = model.get("markup");
  const root = /** @type {HTMLElement} */ (el.firstElementChild);
  const road = new Road(model, root);
  Object.assign(root, { road }); // for the console, and for tests

  const watcher = new IntersectionObserver((changes) => {
    road.inSight = changes[changes.length - 1].isIntersecting;
    road.wake();
  });
  watcher.observe(root);
  const followers = SETTINGS.map((name) => {
    const follow = () => {
      road.adopt(name);
      road.apply(name);
      road.draw();
    };
    model.on?.(`change:${name}`, follow);
    return follow;
  });
  const redraw = () => road.draw();
  model.on?.("change:jam_lines", redraw);
  return () => {
    model.off?.("change:jam_lines", redraw);
    SETTINGS.forEach((name, i) => model.off?.(`change:${name}`, followers[i]));
    watcher.disconnect();
    road.inSight = false;
    road.wake();
  };
}

export default { render };
