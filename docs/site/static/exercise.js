// The slider exercises. Their pictures and notes were made by exercises.py, in the order in which
// the last control changes fastest. This only chooses among them.

/** @param {HTMLFormElement} form */
function showChosen(form) {
  const { options, notes, pictures } = JSON.parse(form.dataset.drawn ?? "");
  let chosen = 0;
  for (const [name, values] of Object.entries(options)) {
    const control = form[name];
    const isMenu = control instanceof HTMLSelectElement;
    const stop = isMenu ? control.selectedIndex : control.valueAsNumber;
    if (!isMenu) control.nextElementSibling.textContent = control.ariaValueText = values[stop];
    chosen = chosen * values.length + stop;
  }
  for (const picture of form.querySelectorAll("img")) {
    picture.src = `${pictures}${chosen}.png`;
    picture.alt = notes[chosen];
  }
  for (const note of form.querySelectorAll("output")) note.textContent = notes[chosen];
}

for (const form of document.forms) {
  if (!form.matches(".sovlib-exercise")) continue;
  form.addEventListener("input", () => showChosen(form));
  for (const button of form.querySelectorAll("button")) {
    button.addEventListener("click", () => {
      button.parentElement?.querySelector("input")?.stepUp(Number(button.value));
      showChosen(form);
    });
  }
  form.addEventListener("submit", (event) => event.preventDefault());
  showChosen(form);
}
