// Will the flow heal after a braking? Each question is settled on a ring that nobody sees.
// A question is a generator, so that it can be spread over frames. It yields a sentence on its
// progress after every step, and returns its answer.

/** @import { Ring } from "./ring.js" */

const LAPS = 5; // a flow that is still disturbed after this long has not healed
const TRIALS = 20;

/**
 * Brake a car, and run until the flow has healed or the time is up. Returns whether it healed.
 * @param {Ring} ring
 * @param {number} car
 * @param {string} meanwhile
 */
function* heals(ring, car, meanwhile) {
  const end = ring.time + LAPS * ring.length;
  ring.step(car);
  while (ring.time <= end) {
    if (ring.step() === ring.positions.length && ring.flowing()) return true;
    yield meanwhile;
  }
  return false;
}

/**
 * What this braking will do to the ring on screen, if nothing else disturbs it.
 * @param {Ring} ring A copy of it, which draws the same random numbers.
 * @param {number} car
 * @param {boolean} plain For the opening, which shows no clock and has not spoken of healing.
 */
export function* forecast(ring, car, plain) {
  if (!ring.flowing()) return "A car braked, in traffic that was already disturbed.";
  const question = plain ? "a jam lasts" : "the flow heals";
  const healed = yield* heals(ring, car, `A car braked. We look ahead to see whether ${question}…`);
  const [recovery, jam] = plain
    ? ["the traffic recovers, and no jam lasts", `a jam starts, and lasts at least ${LAPS} laps`]
    : [`the flow heals at time ${ring.time}`, `the flow does not heal within ${LAPS} laps`];
  return `A car braked. Looking ahead, we find that ${healed ? recovery : jam}.`;
}

/**
 * Brake one car on each of 20 rings, each further along the random stream.
 * @param {Ring} even An evenly spaced ring at time 0.
 * @param {{healed: number, total: number}} tally The count so far, which is added to.
 */
export function* trials(even, tally) {
  const cars = even.positions.length;
  if (!cars) return "There is no car to brake. Raise the density.";
  if (!even.flowing()) return "This road is too full to flow freely. Lower the density.";
  for (let n = 1; n <= TRIALS; n++) {
    const ring = even.copy();
    ring.time = (tally.total + 1) * 2 * LAPS * ring.length;
    const car = (tally.total * 37) % cars;
    const healed = yield* heals(ring, car, `Trying braking ${n} of ${TRIALS}…`);
    tally.healed += Number(healed);
    tally.total++;
  }
  return `${tally.healed} of ${tally.total} brakings healed within ${LAPS} laps.`;
}
