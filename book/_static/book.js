(() => {
  "use strict";

  // A link into a fold opens it. Not every browser does that itself.
  function reveal() {
    const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    if (!target?.closest("details")) return;
    for (let fold; (fold = target.closest("details:not([open])")); ) fold.open = true;
    target.scrollIntoView();
  }
  addEventListener("hashchange", reveal);
  addEventListener("DOMContentLoaded", reveal);

  // The theme lets the keyboard reach blocks that scroll, but looks for them only after a resize.
  addEventListener("toggle", () => dispatchEvent(new Event("resize")), true);

  // Paper is white, whatever the theme.
  const { dataset } = document.documentElement;
  let onScreen = null;
  function setPrinting(printing) {
    if (printing) onScreen ??= dataset.theme;
    if (onScreen !== null) dataset.theme = printing ? "light" : onScreen;
    if (!printing) onScreen = null;
  }
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
  matchMedia("print").addEventListener("change", ({ matches }) => setPrinting(matches));
})();
