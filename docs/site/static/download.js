// A page that is opened from a file may not download another: the browser would show the notebook
// as text. It may load a script, though, so build.py writes each notebook as one too.

/** @param {HTMLAnchorElement} link */
function saveThroughScript(link) {
  const script = document.createElement("script");
  script.src = `${link.href}.js`;
  script.onload = () => {
    const save = document.createElement("a");
    save.href = URL.createObjectURL(new Blob([Reflect.get(window, "notebook")]));
    save.download = link.download;
    save.click();
  };
  document.head.append(script);
}

for (const link of document.querySelectorAll("a")) {
  if (link.protocol !== "file:" || !link.download.endsWith(".ipynb")) continue;
  link.addEventListener("click", (event) => {
    event.preventDefault();
    saveThroughScript(link);
  });
}
