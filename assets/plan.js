// The controls of /plan that need no server.
window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.plan = (() => {
  const cause = () => window.dash_clientside.callback_context.triggered.map((change) => change.prop_id);
  const keep = () => window.dash_clientside.no_update;

  return {
    // One thing is looked at closely at a time: a spot or a link.
    choose(click, _closes, spot, link) {
      document.querySelector(".plan-panel")?.scrollTo(0, 0);
      if (cause().includes("plan-close.n_clicks")) return ["", ""];
      if (cause().includes("plan-spot.value")) return [keep(), spot ? "" : keep()];
      if (cause().includes("plan-link.value")) return [link ? "" : keep(), keep()];
      const point = click?.points[0];
      if (!point) return [keep(), keep()];
      if (Number.isInteger(point.customdata)) return ["", String(point.customdata)];
      return [`${+point.x.toFixed(1)}, ${+point.y.toFixed(1)}`, ""];
    },

    toggle(_clicks, disabled, wasPaused) {
      const paused = disabled || (cause().includes("plan-play.n_clicks") ? !wasPaused : wasPaused);
      return paused === wasPaused ? [keep(), keep()] : [paused, paused ? "Play" : "Pause"];
    },

    // It waits for each frame, so that a slow server makes a slow film and not an empty one.
    advance(_ticks, last, snapshot, drawn) {
      if (cause().includes("plan-snapshot.max")) return snapshot > last ? last : keep();
      return drawn === snapshot ? (snapshot + 1) % (last + 1) : keep();
    },

    // dcc.Slider takes no label, and would read out its index instead of the snapshot's number.
    nameSlider(now) {
      const thumb = document.querySelector("#plan-snapshot [role=slider]");
      if (thumb) Object.assign(thumb, { ariaLabel: "Snapshot", ariaValueText: now });
      else if (document.querySelector(".plan-slider")) setTimeout(() => window.dash_clientside.plan.nameSlider(now), 100);
    },
  };
})();
