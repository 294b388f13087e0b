// A page's hint is open until the user folds it away once.
(() => {
  const key = (hint) => `docking-hint-${hint.dataset.hint}`;

  new MutationObserver(() => {
    const hint = document.querySelector("details.hint:not([data-ready])");
    if (!hint) return;
    hint.dataset.ready = "";
    hint.open = !localStorage.getItem(key(hint));
    hint.addEventListener("toggle", () => {
      if (!hint.open) localStorage.setItem(key(hint), "folded");
    });
  }).observe(document.documentElement, { childList: true, subtree: true });
})();
