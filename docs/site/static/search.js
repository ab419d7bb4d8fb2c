// The search page. It reads the index that passages.py writes, and needs no server.

/** @typedef {{address: string, title: string, words: string[], isHeading: boolean}} Passage */

const SNIPPET = 40; // words
const LEAD = 10; // of them before the first match
const MOST = 40; // results shown
const SPELLINGS = new Map([
  ["eqs", "eq"], ["eqn", "eq"], ["equation", "eq"], ["equations", "eq"],
  ["figs", "fig"], ["figure", "fig"], ["figures", "fig"], ["ρ", "rho"],
]);

/** The words and numbers of a text, in lower case and one spelling. @param {string} text */
function terms(text) {
  const found = text.toLowerCase().match(/\d+(\.\d+)?|\p{L}+/gu) ?? [];
  return found.map((term) => SPELLINGS.get(term) ?? term);
}

/** A word less its ending, so that "stability" and "stable" find each other. */
const stem = (/** @type {string} */ word) =>
  word.replace(/^(\D{4,}?)(?:ility|le|ies|y|ing|ed|es|s)$/, "$1");

/** A word's stem may be the start of a longer word. Numbers and short words must be whole. */
const matches = (/** @type {string} */ term, /** @type {string} */ wanted) =>
  term === wanted || (/^\D{4}/.test(wanted) && term.startsWith(stem(wanted)));

/**
 * How well a passage answers: 0 if it lacks a term, and most for the home of an equation.
 * @param {Passage} passage
 * @param {string[]} query
 */
function score({ address, words, isHeading }, query) {
  const equation = query.join(" ").match(/^(?:eq )?(\d+)$/);
  if (equation && address.endsWith(`#eq-${equation[1]}`)) return 10;
  const own = terms(words.join(" "));
  if (!query.every((wanted) => own.some((term) => matches(term, wanted)))) return 0;
  const inOrder = own.some((_, i) => query.every((wanted, k) => matches(own[i + k] ?? "", wanted)));
  return 1 + 4 * Number(inOrder) + 2 * Number(isHeading);
}

/**
 * The best passage of each place, best first.
 * @param {Passage[]} passages
 * @param {string[]} query
 */
function search(passages, query) {
  const scored = passages.map((passage) => ({ passage, points: score(passage, query) }));
  /** @type {Map<string, Passage>} */
  const places = new Map();
  for (const { passage, points } of scored.sort((x, y) => y.points - x.points)) {
    if (points && !places.has(passage.address)) places.set(passage.address, passage);
  }
  return [...places.values()];
}

/** @type {(tag: string, ...children: (Node | string)[]) => HTMLElement} */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * A link to a passage, and its words around the first match.
 * @param {Passage} passage
 * @param {string[]} query
 */
function result({ address, title, words, isHeading }, query) {
  const link = element("a", title);
  link.setAttribute("href", address);
  if (isHeading) return element("li", link);
  const isHit = (/** @type {string} */ word) =>
    terms(word).some((term) => query.some((wanted) => matches(term, wanted)));
  const first = Math.max(words.findIndex(isHit) - LEAD, 0);
  const shown = words.slice(first, first + SNIPPET);
  const marked = shown.flatMap((word) => [isHit(word) ? element("mark", word) : word, " "]);
  const more = first + SNIPPET < words.length;
  return element("li", link, element("p", first ? "… " : "", ...marked, more ? "…" : ""));
}

async function showResults() {
  const { passages, MathJax } = /** @type {any} */ (window);
  const asked = new URLSearchParams(location.search).get("q") ?? "";
  for (const field of document.querySelectorAll("input[name=q]")) field.setAttribute("value", asked);
  const query = terms(asked);
  if (!query.length) return;
  const found = search(passages, query);
  const list = /** @type {HTMLElement} */ (document.getElementById("search-found"));
  await MathJax.startup.promise;
  list.style.visibility = "hidden"; // until its formulas have been set
  list.append(...found.slice(0, MOST).map((passage) => result(passage, query)));
  await MathJax.typesetPromise([list]);
  list.style.visibility = "";
  const cut = found.length > MOST ? ` These are the best ${MOST}.` : "";
  document.getElementById("search-summary")?.append(`Places found: ${found.length}.${cut}`);
}

showResults();
