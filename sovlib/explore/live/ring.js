// The SOV model on a ring. It makes the same hops as sovlib.simulate, from the same two keys.

const GAMMA = 0x9e3779b97f4a7c15n;

/**
 * SplitMix64's outputs from number `first` on. Storing into the array cuts a value to 64 bits.
 * @param {bigint} key
 * @param {number} first
 * @param {BigUint64Array} words
 */
function fill(key, first, words) {
  let counter = BigInt.asUintN(64, key + BigInt(first) * GAMMA);
  for (let j = 0; j < words.length; j++) {
    let z = (counter = BigInt.asUintN(64, counter + GAMMA));
    z = BigInt.asUintN(64, (z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
    z = BigInt.asUintN(64, (z ^ (z >> 27n)) * 0x94d049bb133111ebn);
    words[j] = z ^ (z >> 31n);
  }
}

/**
 * The sites at time 0, ascending.
 * @param {number} length
 * @param {number} vehicles
 * @param {string} start "uniform", "jam" or "random"
 * @param {bigint} key
 */
function place(length, vehicles, start, key) {
  if (start !== "random") {
    const site = (/** @type {number} */ i) => (start === "jam" ? i : (i * length) / vehicles);
    return Int32Array.from({ length: vehicles }, (_, i) => Math.floor(site(i)));
  }
  const sparse = 2 * vehicles <= length; // otherwise it is the empty sites that are drawn
  const drawn = new Set();
  const word = new BigUint64Array(1);
  for (let n = 0; drawn.size < (sparse ? vehicles : length - vehicles); n++) {
    fill(key, n, word);
    drawn.add(Number(word[0] % BigInt(length)));
  }
  return Int32Array.from({ length }, (_, site) => site).filter((x) => drawn.has(x) === sparse);
}

export class Ring {
  /**
   * @param {{length: number, vehicles: number, a: number, d: number, start: string,
   *   keys: string[]}} settings The keys, for the hops and for a random start, are in decimal.
   */
  constructor({ length, vehicles, a, d, start, keys }) {
    this.length = length;
    this.a = a;
    this.d = d;
    this.key = BigInt(keys[0]);
    this.time = 0;
    this.positions = place(length, vehicles, start, BigInt(keys[1]));
    this.intentions = new Float64Array(vehicles).fill(1);
    /** Who hopped in the last step. */
    this.hopped = new Uint8Array(vehicles);
    /** The random number that each vehicle drew in the last step. */
    this.drawn = new Float64Array(vehicles);
    /** Who was made to brake in the last step, or -1. */
    this.held = -1;
    this.words = new BigUint64Array((vehicles >> 1) + 1); // scratch space, which copies share
    this.halves = new Uint32Array(this.words.buffer); // a word's low half, then its high half
  }

  /** A ring with the same future as this one. @returns {Ring} */
  copy() {
    return Object.assign(Object.create(Ring.prototype), this, {
      positions: this.positions.slice(),
      intentions: this.intentions.slice(),
      hopped: this.hopped.slice(),
      drawn: this.drawn.slice(),
    });
  }

  /** The least headway at which a vehicle keeps moving. */
  get room() {
    return Math.max(Math.ceil(this.d), 1);
  }

  /** The vehicle ahead. @param {number} i */
  leader(i) {
    return i + 1 === this.positions.length ? 0 : i + 1;
  }

  /** @param {number} i */
  headway(i) {
    const gap = this.positions[this.leader(i)] - this.positions[i] - 1;
    return gap < 0 ? gap + this.length : gap;
  }

  /** The optimal velocity V: 1 if the vehicle has room, and otherwise 0. @param {number} i */
  optimal(i) {
    return Number(this.headway(i) >= this.d);
  }

  /**
   * Take one step, and return how many vehicles hopped.
   * @param {number} held A vehicle that stands still and loses its intention, or -1 for none.
   */
  step(held = -1) {
    const { positions: x, intentions: v, hopped, drawn, a } = this;
    const first = this.time * x.length;
    fill(this.key, Math.floor(first / 2), this.words);
    for (let i = 0, odd = first % 2; i < x.length; i++) {
      drawn[i] = ((this.halves[odd + i] | 1) >>> 0) / 2 ** 32;
      v[i] = i === held ? 0 : (1 - a) * v[i] + a * this.optimal(i); // Eq. 7
      hopped[i] = Number(drawn[i] < v[i] && this.headway(i) > 0); // Eq. 3
      if (v[i] < 1e-100 && this.time % 64 === 0) v[i] = 0;
    }
    let hops = 0;
    for (let i = 0; i < x.length; i++) {
      hops += hopped[i];
      x[i] = (x[i] + hopped[i]) % this.length;
    }
    this.held = held;
    this.time++;
    return hops;
  }

  /** Whether every vehicle has room, and is up to speed. */
  flowing() {
    return this.intentions.every((v, i) => v > 0.9999 && this.headway(i) >= this.room);
  }
}
