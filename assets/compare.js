// The three maps of /compare pan and zoom together.
(() => {
  const plots = () => [...document.querySelectorAll(".compare-maps .js-plotly-plot")];
  let following = false;

  async function follow(leader) {
    if (following) return;
    following = true;
    const view = { "xaxis.range": [...leader.layout.xaxis.range], "yaxis.range": [...leader.layout.yaxis.range] };
    try {
      await Promise.all(plots().filter((plot) => plot !== leader).map((plot) => Plotly.relayout(plot, view)));
    } finally {
      following = false;
    }
  }

  document.addEventListener("pointerover", () => {
    for (const plot of plots().filter((plot) => plot.on && !plot.dataset.linked)) {
      plot.dataset.linked = "true";
      plot.on("plotly_relayout", () => follow(plot));
    }
  });
})();
