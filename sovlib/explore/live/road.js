// The live road: a ring, its space-time picture and its dot on the fundamental diagram.
// It only reads its model, so nothing is sent to a kernel. The markup is in road.html.

import { Ring } from "./ring.js";

/** @typedef {{get(name: string): any, on?: Function, off?: Function}} Model */

const ROWS = 240; // steps kept in the space-time picture
const LAPS = 5; // a jam that lasts this long has not healed
const TRIALS = 20;
const BUDGET = 8; // milliseconds of a frame that may go on simulating
const SETTINGS = ["a", "density", "d", "length", "start"];

// From vermilion at intention 0 to sky blue at 1: distinct in every kind of colour blindness.
const RAMP = Array.from({ length: 33 }, (_, k) =>
  [200, 64, 0].map((from, j) => Math.round(from + (([86, 180, 233][j] - from) * k) / 32)),
);
const shade = (/** @type {number} */ v) => RAMP[Math.round(32 * v)];

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Ring} ring
 * @param {number} behind The share of the last step that has yet to be shown.
 */
function drawRing(pen, ring, behind) {
  const middle = pen.canvas.width / 2;
  const radius = 0.88 * middle;
  pen.clearRect(0, 0, 2 * middle, 2 * middle);
  pen.lineWidth = 0.17 * middle;
  pen.strokeStyle = "#8882";
  pen.beginPath();
  pen.arc(middle, middle, radius, 0, 2 * Math.PI);
  pen.stroke();
  pen.lineWidth = Math.max(((2 * Math.PI * radius) / ring.length) * 0.95, 1);
  ring.positions.forEach((site, i) => {
    const angle = (2 * Math.PI * (site - behind * ring.hopped[i])) / ring.length;
    const [x, y] = [Math.sin(angle), -Math.cos(angle)];
    pen.strokeStyle = `rgb(${shade(ring.intentions[i])})`;
    pen.beginPath();
    pen.moveTo(middle + x * radius * 0.93, middle + y * radius * 0.93);
    pen.lineTo(middle + x * radius * 1.07, middle + y * radius * 1.07);
    pen.stroke();
  });
}

/**
 * Write the ring into one row of the picture. Each car also tints the gap ahead of it, as bare
 * gaps would beat against the screen's pixels.
 * @param {ImageData} picture
 * @param {number} row
 * @param {Ring} ring
 */
function record(picture, row, ring) {
  const gapOpacity = ring.length > 400 ? 255 : 150;
  ring.positions.forEach((site, i) => {
    const [red, green, blue] = shade(ring.intentions[i]);
    for (let k = ring.headway(i); k >= 0; k--) {
      const at = 4 * (row * ring.length + ((site + k) % ring.length));
      picture.data[at] = red;
      picture.data[at + 1] = green;
      picture.data[at + 2] = blue;
      picture.data[at + 3] = k ? gapOpacity : 255;
    }
  });
}

/** A point of the fundamental diagram, in the units of its SVG. */
const plotted = (/** @type {number} */ density, /** @type {number} */ flux) =>
  `${(34 + 196 * density).toFixed(1)},${(206 - 380 * flux).toFixed(1)}`;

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
    this.playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.inSight = false;
    this.request = 0; // the pending animation frame
    this.lastFrame = 0;
    this.owed = 0; // steps, or a part of one, by which the ring lags the clock
    this.held = -1;
    this.brakedAt = -1; // the time of a braking whose outcome is still open
    this.trialsLeft = 0;
    this.tally = { healed: 0, total: 0 };
    this.row = 0;
    this.flux = 0;
    /** The time and the car of each braking since the start. @type {number[][]} */
    this.brakings = [];
    for (const name of SETTINGS) this.parts[name].value = model.get(name);
    this.ring = this.freshRing();
    this.picture = new ImageData(1, 1);
    this.restart();
    this.firstBrake = model.get("brake_at");
    if (!this.playing) for (let t = 0; t < ROWS; t++) this.step(); // a still, with its jam
    this.listen();
    this.draw();
  }

  freshRing(start = this.parts.start.value) {
    const [a, density, d, length] = SETTINGS.map((name) => Number(this.parts[name].value));
    const vehicles = Math.round(density * length);
    return new Ring({ length, vehicles, a, d, start, keys: this.model.get("stream_keys") });
  }

  /** @param {string} [start] */
  restart(start) {
    this.ring = this.freshRing(start);
    this.picture = new ImageData(this.ring.length, ROWS);
    this.parts.history.width = this.ring.length;
    this.flux = this.ring.flowing() ? this.ring.positions.length / this.ring.length : 0;
    this.held = this.brakedAt = this.firstBrake = -1;
    this.brakings = [];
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
        this.tally = { healed: 0, total: 0 };
        this.trialsLeft = 0;
        this.brakedAt = -1;
        if (name === "a") this.ring.a = Number(parts.a.value);
        else this.restart();
      });
    }
    when("speed", "input", () => {});
    // A notebook would otherwise take the arrow keys for moving between its cells.
    this.root.addEventListener("keydown", (key) => {
      if (/^(Arrow|Page|Home|End)/.test(key.key)) key.stopPropagation();
    });
    when("play", "click", () => {
      this.playing = !this.playing;
      this.trialsLeft = 0;
    });
    when("restart", "click", () => {
      this.trialsLeft = 0;
      this.restart();
    });
    when("brake", "click", () => this.brakeNear(0));
    when("ring", "click", (/** @type {MouseEvent} */ click) => {
      const middle = parts.ring.clientWidth / 2;
      this.brakeNear(Math.atan2(click.offsetX - middle, middle - click.offsetY) / (2 * Math.PI));
    });
    when("trials", "click", () => {
      this.trialsLeft = TRIALS;
      this.brakedAt = -1;
    });
  }

  /** Brake the car that is nearest to a point, in turns from the top. @param {number} turns */
  brakeNear(turns) {
    const { positions, length } = this.ring;
    const nearness = Array.from(positions, (x) => Math.cos(2 * Math.PI * (x / length - turns)));
    this.held = nearness.indexOf(Math.max(...nearness));
    this.firstBrake = -1;
    this.step();
  }

  step() {
    const { ring } = this;
    if (ring.time === this.firstBrake && ring.positions.length) this.held = 0;
    if (this.held >= 0) {
      this.brakings.push([ring.time, this.held]);
      if (ring.flowing()) this.brakedAt = ring.time; // braking in a jam is no trial
    }
    const hops = ring.step(this.held);
    this.held = -1;
    this.flux += (hops / ring.length - this.flux) / Math.min(ring.time, 20);
    this.row = (this.row + ROWS - 1) % ROWS;
    record(this.picture, this.row, ring);
    if (this.brakedAt < 0) return;
    const healed = hops === ring.positions.length && ring.flowing();
    if (healed || ring.time - this.brakedAt > LAPS * ring.length) {
      this.tally.healed += Number(healed);
      this.tally.total++;
      this.brakedAt = -1;
      this.trialsLeft = Math.max(this.trialsLeft - 1, 0);
    }
  }

  /** Start evenly again, further along the random stream, and brake another car. */
  nextTrial() {
    this.restart("uniform");
    const cars = this.ring.positions.length;
    this.ring.time = (this.tally.total + 1) * 2 * LAPS * this.ring.length;
    if (cars && this.ring.flowing()) this.held = (this.tally.total * 37) % cars;
    else this.trialsLeft = 0;
  }

  speed() {
    return Math.round(2 ** Number(this.parts.speed.value));
  }

  /** Ask for frames only while there is something to move, and someone to see it. */
  wake() {
    const wanted = this.inSight && (this.playing || this.trialsLeft > 0);
    if (wanted && !this.request) this.request = requestAnimationFrame((now) => this.frame(now));
    if (!wanted) {
      cancelAnimationFrame(this.request);
      this.request = this.lastFrame = 0;
    }
  }

  /** @param {number} now */
  frame(now) {
    this.owed += (this.speed() * Math.min(now - (this.lastFrame || now), 100)) / 1000;
    this.lastFrame = now;
    const deadline = performance.now() + BUDGET;
    while ((this.owed >= 1 || this.trialsLeft) && performance.now() < deadline) {
      if (this.trialsLeft && this.brakedAt < 0) this.nextTrial();
      this.step();
      this.owed = Math.max(this.owed - 1, 0);
    }
    this.owed %= 1;
    this.draw(this.playing && !this.trialsLeft ? 1 - this.owed : 0);
    this.request = 0;
    this.wake();
  }

  draw(behind = 0) {
    const { parts, ring, tally } = this;
    drawRing(parts.ring.getContext("2d"), ring, behind);
    for (const shift of [0, ROWS]) {
      parts.history.getContext("2d").putImageData(this.picture, 0, shift - this.row);
    }

    const cars = ring.positions.length;
    const top = 1 / (1 + ring.d);
    const ends = ring.d === 2 ? this.model.get("jam_lines")[Math.round(100 * ring.a)] : null;
    const jamLine = ends ? `M${plotted(ends[0], ends[0])}L${plotted(ends[1], 0)}` : "";
    parts.theory.setAttribute("d", `M${plotted(0, 0)}L${plotted(top, top)}${jamLine}`);
    parts.dot.setAttribute("transform", `translate(${plotted(cars / ring.length, this.flux)})`);

    let outcome = "Click a car, or press the button, to make one brake.";
    if (tally.total) outcome = `${tally.healed} of ${tally.total} brakings healed.`;
    else if (this.brakedAt >= 0) outcome = "One car has braked. Will the flow heal?";
    else if (cars > top * ring.length) outcome = "The ring is too full for all to flow freely.";
    const texts = {
      clock: `${cars} cars\nt = ${ring.time}\nflux ${this.flux.toFixed(3)}`,
      legend: ends ? `grey: the paper, ρc = ${ends[0].toFixed(3)}` : "the paper has no jam line here",
      tally: outcome,
      play: this.playing ? "Pause" : "Play",
      "a-value": ring.a.toFixed(2),
      "density-value": (cars / ring.length).toFixed(3),
      "d-value": `${ring.d}`,
      "length-value": `${ring.length}`,
      "speed-value": `${this.speed()}/s`,
    };
    for (const [name, text] of Object.entries(texts)) {
      if (parts[name].textContent !== text) parts[name].textContent = text;
    }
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
      road.parts[name].value = model.get(name);
      road.parts[name].dispatchEvent(new Event("input"));
    };
    model.on?.(`change:${name}`, follow);
    return follow;
  });
  return () => {
    SETTINGS.forEach((name, i) => model.off?.(`change:${name}`, followers[i]));
    watcher.disconnect();
    road.inSight = false;
    road.wake();
  };
}

export default { render };
