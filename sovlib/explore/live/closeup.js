// The close-up: a dozen sites around one car over the last few steps, and that car's arithmetic.

import { shade } from "./pictures.js";

/** @import { Ring } from "./ring.js" */

export const MOMENTS = 4; // rows of the close-up
const SITES = 12;
const BEHIND = 5; // sites shown behind the followed car
const SEARCH = 600; // steps through which to look for a scene

/**
 * Whether car i is at the start of each of the paper's two scenes.
 * @type {Record<string, (ring: Ring, i: number, leader: number) => boolean>}
 */
const SCENES = {
  // Fig. 5: it is at speed, and one hop from being too close to a car that stands in a jam.
  entering: (ring, i, leader) =>
    ring.intentions[i] > 0.8 && ring.headway(i) === ring.room && waits(ring, leader),
  // Fig. 7: it is at rest, and so is the car ahead, which has just been given room.
  leaving: (ring, i, leader) =>
    waits(ring, i) &&
    Math.max(ring.intentions[i], ring.intentions[leader]) < 0.1 &&
    ring.headway(leader) >= ring.d,
};

/** A setting with two decimals, or with as many as it has, up to six. @param {number} x */
export const decimal = (x) => x.toFixed(6).replace(/0{1,4}$/, "");

const waits = (/** @type {Ring} */ ring, /** @type {number} */ i) =>
  !ring.hopped[i] && !ring.optimal(i);

/**
 * When a scene next begins and with which car, or null if none does soon.
 * @param {Ring} ring It is left as it is.
 * @param {string} scene "entering" or "leaving"
 */
export function findScene(ring, scene) {
  const ahead = ring.copy();
  while (ahead.time < ring.time + SEARCH) {
    ahead.step();
    const car = ahead.positions.findIndex((_, i) => SCENES[scene](ahead, i, ahead.leader(i)));
    if (car >= 0) return { time: ahead.time, car };
  }
  return null;
}

/**
 * The cells of one row: a car has its intention on it, and its headway under it.
 * @param {Ring} ring
 * @param {number[]} sites
 * @param {number} followed
 */
function cells(ring, sites, followed) {
  return sites.map((site) => {
    const i = ring.positions.indexOf(site);
    if (i < 0) return `<div class="site"></div>`;
    const v = ring.intentions[i];
    const number = `<span style="color: ${v < 0.4 ? "white" : "black"}">${v.toFixed(2)}</span>`;
    const car = `<b style="background: rgb(${shade(v)})">${number}</b>`;
    return `<div class="site${i === followed ? " followed" : ""}">${car}<i>${ring.headway(i)}</i></div>`;
  });
}

/**
 * The markup of the close-up's grid: site numbers, and then a row for each moment.
 * @param {Ring[]} moments The ring at its last few times, oldest first.
 * @param {number} followed
 */
export function strip(moments, followed) {
  const { positions, length } = moments[moments.length - 1];
  const first = (positions[followed] ?? BEHIND) + BEHIND * (length - 1); // never negative
  const sites = Array.from({ length: SITES }, (_, k) => (first + k) % length);
  const label = (/** @type {string | number} */ text) => `<small>${text}</small>`;
  const rows = moments.map((ring, k) => {
    const age = moments.length - 1 - k;
    return [label(age ? `${age} ago` : "now"), ...cells(ring, sites, followed)];
  });
  return [label("site"), ...sites.map(label), ...rows.flat()].join("");
}

/**
 * The three parts of a car's last step, in words and numbers.
 * @param {Ring[]} moments
 * @param {number} i
 */
export function arithmetic(moments, i) {
  const [before, now] = moments.slice(-2);
  if (!now.positions.length) return { look: "There is no car to follow.", adjust: "", hop: "" };
  const [headway, optimal] = [before.headway(i), before.optimal(i)];
  const [old, intention] = [before, now].map((ring) => ring.intentions[i].toFixed(3));
  const [side, wish] = optimal ? ["at least", "go"] : ["below", "stop"];
  const look = `Its headway was ${headway}. That is ${side} d = ${now.d}, so it wanted to ${wish}: V = ${optimal}.`;
  if (now.held === i) {
    return { look, adjust: "It was made to brake, which sets v = 0.", hop: "So it stayed." };
  }
  const sum = `${decimal(1 - now.a)} × ${old} + ${decimal(now.a)} × ${optimal} = ${intention}`;
  const outcome = now.hopped[i] ? "below v, so it hopped" : "not below v, so it stayed";
  return {
    look,
    adjust: `Its intention v became (1 − a) v + a V:\n${sum}`,
    hop: headway
      ? `It drew the random number ${now.drawn[i].toFixed(3)}. That is ${outcome}.`
      : "The next site was taken, so it stayed.",
  };
}
