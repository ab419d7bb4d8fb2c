// One run of the ring on screen, from a start to the next: what it has done, and what is known of
// its future. Nothing here touches the page.

import { MOMENTS, findScene } from "./closeup.js";
import { forecast, trials } from "./healing.js";
import { SpaceTime } from "./pictures.js";

/** @import { Ring } from "./ring.js" */

const SMOOTHING = 20; // steps over which the flux is averaged

export class Traffic {
  /**
   * @param {Ring} ring
   * @param {number} brakeAt The time at which car 0 brakes by itself, or -1 for never.
   * @param {boolean} plain Whether a forecast is for the opening, as in `forecast`.
   */
  constructor(ring, brakeAt, plain) {
    this.ring = ring;
    this.plain = plain;
    this.brakeAt = ring.positions.length ? brakeAt : -1;
    this.history = new SpaceTime(ring.length);
    this.moments = [ring.copy()];
    this.followed = 0;
    this.flux = 0;
    /** The time and the car of each braking. @type {number[][]} */
    this.brakings = [];
    this.tally = { healed: 0, total: 0 };
    /** The question that is being worked on. @type {Iterator<string, string> | null} */
    this.question = null;
    this.answer = "";
  }

  /** Take one step, in which car 0 brakes if the time for that has come. */
  step() {
    if (this.ring.time !== this.brakeAt) {
      this.advance(-1);
      return;
    }
    // Nobody asked for this braking, so its forecast must not replace an answer that was asked for.
    if (!this.answer) this.ask(forecast(this.ring.copy(), 0, this.plain));
    this.advance(0);
  }

  /** @param {number} held A car that brakes, or -1 for none. */
  advance(held) {
    const { ring } = this;
    if (held >= 0) {
      this.brakings.push([ring.time, held]);
      this.followed = held;
    }
    const hops = ring.step(held);
    this.flux += (hops / ring.length - this.flux) / Math.min(ring.time, SMOOTHING);
    this.history.record(ring);
    this.moments = [...this.moments.slice(1 - MOMENTS), ring.copy()];
  }

  /** @param {number} time */
  runTo(time) {
    while (this.ring.time < time) this.step();
  }

  /** Brake the car that is nearest to a point, in turns from the top. @param {number} turns */
  brakeNear(turns) {
    const { positions, length } = this.ring;
    const nearness = Array.from(positions, (x) => Math.cos(2 * Math.PI * (x / length - turns)));
    this.brakeAt = -1; // the reader has taken over
    const car = nearness.indexOf(Math.max(...nearness)); // -1 on an empty road
    if (car >= 0) this.ask(forecast(this.ring.copy(), car, this.plain));
    this.advance(car);
  }

  /**
   * Run on to where a car begins a scene, and follow it. Returns whether one does soon.
   * @param {string} scene
   */
  skipTo(scene) {
    if (this.brakeAt >= this.ring.time) this.runTo(this.brakeAt + 1); // a braking is still to come
    const found = findScene(this.ring, scene);
    if (!found) return false;
    this.runTo(found.time);
    this.followed = found.car;
    return true;
  }

  /**
   * The drivers change in mid-run, so what was found for the old ones is dropped.
   * @param {number} a
   */
  setSensitivity(a) {
    this.ring.a = a;
    this.tally = { healed: 0, total: 0 };
    this.question = null;
    this.answer = "";
  }

  /** @param {Ring} even An evenly spaced ring with the same settings. */
  tryBrakings(even) {
    this.ask(trials(even, this.tally));
  }

  /** @param {Iterator<string, string>} question */
  ask(question) {
    this.question = question;
    this.ponder(0);
  }

  /** Work on the question for some milliseconds, and for one step at least. @param {number} time */
  ponder(time) {
    const deadline = performance.now() + time;
    while (this.question) {
      const { done, value } = this.question.next();
      this.answer = value;
      if (done) this.question = null;
      if (performance.now() >= deadline) break;
    }
  }
}
