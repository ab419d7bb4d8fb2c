// Opens the folds that hide the place to which a link leads. Not every browser does so by itself.

function revealTarget() {
  const target = document.querySelector(":target");
  if (!target) return;
  const shut = [...document.querySelectorAll("details:not([open])")].filter(
    (fold) => fold.contains(target) || (fold.matches(".referees") && fold.parentElement === target),
  );
  for (const fold of shut) fold.setAttribute("open", "");
  if (shut.length) target.scrollIntoView();
}

addEventListener("hashchange", revealTarget);
addEventListener("load", revealTarget);
