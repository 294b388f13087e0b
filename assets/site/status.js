// What the editor says: the tool in hand, the colour bar, the values under the pointer, and whether all is saved.
(function (site) {
  "use strict";

  const MOST_CELLS_IN_KEY = 7;
  const rgb = (colour) => `rgb(${colour.join(" ")})`;

  site.Status = class {
    constructor(editor) {
      this.editor = editor;
    }

    showTool() {
      const { root, tool, drawing, inspector } = this.editor;
      const element = (name) => this.editor.element(name);
      const button = element(`tool-${tool.name}`);
      const inspecting = tool instanceof site.tools.select && drawing.selected.size > 0;
      for (const each of root.querySelectorAll("[data-tool]")) each.setAttribute("aria-pressed", each === button);
      for (const options of root.querySelectorAll("[data-options]"))
        options.hidden = options.dataset.options !== tool.name;
      element("inspector").hidden = !inspecting;
      element("tool-title").textContent = inspecting ? inspector.title() : button.textContent;
      element("tool-help").textContent = inspecting ? "" : button.dataset.help;
      const bare = this.editor.link.stamp !== null && !drawing.all().length;
      element("empty").hidden = !bare || tool.name !== "select" || this.editor.underlays.surveyed.length > 0;
      for (const name of ["duplicate", "delete"]) element(name).disabled = !drawing.selected.size;
    }

    /** In the options of the tools that place devices. */
    showTypes() {
      for (const select of this.editor.root.querySelectorAll("[data-types]")) {
        const chosen = select.value;
        const options = this.editor.drawing.things.device_types.map(({ row }) => {
          const text = `${row.name}: ${row.height_m} m, ${row.needs_down_mbps} down, ${row.needs_up_mbps} up`;
          return new Option(text, row.name, false, row.name === chosen);
        });
        select.replaceChildren(new Option("The default type", ""), ...options);
      }
    }

    showProgress() {
      const { link } = this.editor;
      const element = (name) => this.editor.element(name);
      const saving = link.sent?.edit || link.sent?.step;
      element("saved").textContent = saving
        ? "Saving…"
        : link.stamp === null
          ? "Opening…"
          : link.failed
            ? "Not saved"
            : "Saved";
      element("stage").dataset.state = link.sent ? "busy" : "idle";
      for (const step of ["undo", "redo"]) element(step).disabled = !link.history[step].length && !saving;
    }

    showColourBar({ scale, cells, note }) {
      const { make } = site;
      const parts = [];
      if (scale?.unit) {
        const bar = make("div", { className: "site-gradient" });
        bar.style.background = `linear-gradient(to right, ${scale.colours.map(rgb)})`;
        const ticks = [`≤ ${scale.low}`, `${scale.title} (${scale.unit})`, `≥ ${scale.high}`];
        parts.push(bar, make("div", { className: "site-ticks" }, ...ticks.map((tick) => make("span", {}, tick))));
      } else if (scale && cells.length <= MOST_CELLS_IN_KEY) {
        const swatch = (at) => make("i", { className: "site-swatch", style: `background: ${rgb(scale.colours[at])}` });
        parts.push(
          make("div", { className: "site-ticks" }, ...cells.map((cell, at) => make("span", {}, swatch(at), cell))),
        );
      } else if (scale) {
        parts.push(make("div", {}, "Serving cell: point to read its name"));
      }
      this.editor.element("colour-bar").replaceChildren(...parts, ...(note ? [make("div", {}, note)] : []));
      this.showReadout();
    }

    showReadout() {
      const { pointer, underlays, surface, drawing } = this.editor;
      const lines = [];
      if (pointer) {
        const [x, y] = surface.snapped(pointer);
        const degrees = underlays.degreesAt(pointer)?.map((value) => `${value.toFixed(5)}°`);
        const [thing] = drawing.at(pointer, 0);
        const level =
          thing?.kind === "stacks"
            ? `${site.nameOf(thing)}, ${thing.row.tiers} tier${thing.row.tiers > 1 ? "s" : ""}, ${site.geometry.metres(thing.row.height_m)}`
            : thing?.kind === "blocks"
              ? site.blocks.describe(thing.row, pointer)
              : underlays.coverageAt(pointer);
        lines.push(level, `x ${x} m, y ${y} m`, degrees?.join(", "));
      }
      this.editor.element("readout").textContent = lines.filter(Boolean).join("\n");
    }
  };
})((window.dockingSite ??= {}));
