// The three overviews: the ring, its history and its dot on the fundamental diagram.

/** @import { Ring } from "./ring.js" */

export const HISTORY = 240; // steps kept in the space-time picture

// From vermilion at intention 0 to sky blue at 1: distinct in every kind of colour blindness.
const RAMP = Array.from({ length: 33 }, (_, k) =>
  [200, 64, 0].map((from, j) => Math.round(from + (([86, 180, 233][j] - from) * k) / 32)),
);

/** The red, green and blue of an intention. */
export const shade = (/** @type {number} */ v) => RAMP[Math.round(32 * v)];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Ring} ring
 * @param {number} followed The car that gets an outline, or -1 for none.
 * @param {number} behind The share of the last step that has yet to be shown.
 */
export function drawRing(canvas, ring, followed, behind) {
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const middle = canvas.width / 2;
  const radius = 0.88 * middle;
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.lineWidth = 0.17 * middle;
  pen.strokeStyle = "#8882";
  pen.beginPath();
  pen.arc(middle, middle, radius, 0, 2 * Math.PI);
  pen.stroke();
  pen.lineWidth = Math.max(((2 * Math.PI * radius) / Math.max(ring.length, 50)) * 0.95, 1);
  const place = (/** @type {number} */ i) => {
    const angle = (2 * Math.PI * (ring.positions[i] - behind * ring.hopped[i])) / ring.length;
    return [radius * Math.sin(angle), -radius * Math.cos(angle)];
  };
  ring.intentions.forEach((v, i) => {
    const [x, y] = place(i);
    pen.strokeStyle = `rgb(${shade(v)})`;
    pen.beginPath();
    pen.moveTo(middle + 0.93 * x, middle + 0.93 * y);
    pen.lineTo(middle + 1.07 * x, middle + 1.07 * y);
    pen.stroke();
  });
  if (!(followed in ring.positions)) return;
  const [x, y] = place(followed);
  pen.lineWidth = 0.025 * middle;
  pen.strokeStyle = "#777"; // it shows on a light page and on a dark one
  pen.beginPath();
  pen.arc(middle + x, middle + y, 0.1 * middle, 0, 2 * Math.PI);
  pen.stroke();
}

/** The space-time picture: a row for each of the last steps, with the newest at the top. */
export class SpaceTime {
  /** @param {number} length */
  constructor(length) {
    this.image = new ImageData(length, HISTORY);
    this.newest = 0; // rows are reused in turn
  }

  /**
   * Each car also tints the gap ahead of it, as bare gaps would beat against the screen's pixels.
   * @param {Ring} ring
   */
  record(ring) {
    const { data } = this.image;
    const gapOpacity = ring.length > 400 ? 255 : 150;
    this.newest = (this.newest + HISTORY - 1) % HISTORY;
    ring.positions.forEach((site, i) => {
      const [red, green, blue] = shade(ring.intentions[i]);
      for (let k = ring.headway(i); k >= 0; k--) {
        const at = 4 * (this.newest * ring.length + ((site + k) % ring.length));
        data[at] = red;
        data[at + 1] = green;
        data[at + 2] = blue;
        data[at + 3] = k ? gapOpacity : 255;
      }
    });
  }

  /** @param {HTMLCanvasElement} canvas */
  draw(canvas) {
    if (canvas.width !== this.image.width) canvas.width = this.image.width;
    for (const shift of [0, HISTORY]) {
      canvas.getContext("2d")?.putImageData(this.image, 0, shift - this.newest);
    }
  }
}

/** A point of the fundamental diagram, in the units of its SVG. */
const plotted = (/** @type {number} */ density, /** @type {number} */ flux) =>
  `${(34 + 196 * density).toFixed(1)},${(206 - 360 * flux).toFixed(1)}`;

/**
 * @param {Record<string, Element>} parts
 * @param {Ring} ring
 * @param {number} flux
 * @param {number[] | null} ends The paper's critical and maximum density, where it has them.
 */
export function drawDiagram({ theory, dot }, ring, flux, ends) {
  const top = 1 / (1 + ring.room);
  const jamLine = ends ? `M${plotted(ends[0], ends[0])}L${plotted(ends[1], 0)}` : "";
  theory.setAttribute("d", `M${plotted(0, 0)}L${plotted(top, top)}${jamLine}`);
  dot.setAttribute("transform", `translate(${plotted(ring.positions.length / ring.length, flux)})`);
}
