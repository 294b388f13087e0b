// The values of what is selected, in the side panel. With several things of a kind, a value goes to them all.
(function (site) {
  "use strict";

  const NOUNS = {
    blocks: "block",
    stacks: "stack",
    sites: "FIAB",
    users: "UE position",
    work_areas: "work area",
    device_types: "device type",
    zones: "zone",
  };
  const NAMED = { blocks: "Block", work_areas: "Work area", device_types: "Device type:" };
  const SINGLES = { area: "Study area", backdrop: "Site plan" };

  site.make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };

  site.nameOf = ({ kind, row, index }) =>
    SINGLES[kind] ??
    (NAMED[kind] ? `${NAMED[kind]} ${row.name}` : null) ??
    (kind === "sites"
      ? `FIAB ${row.cell}`
      : kind === "users"
        ? `UE ${row.ue}`
        : `${kind === "stacks" ? "Stack" : "Zone"} ${index + 1}${row.name ? `: ${row.name}` : ""}`);

  site.Inspector = class {
    constructor(editor) {
      this.editor = editor;
      this.fields = [];
    }

    title() {
      const things = this.editor.selection();
      if (things.length === 1) return site.nameOf(things[0]);
      return Object.entries(Object.groupBy(things, (thing) => thing.kind))
        .map(
          ([kind, { length }]) =>
            SINGLES[kind] ?? `${length.toLocaleString("en")} ${NOUNS[kind]}${length > 1 ? "s" : ""}`,
        )
        .join(", ");
    }

    /** For a new selection. */
    build() {
      const { editor } = this;
      const things = editor.selection();
      const kinds = new Set(things.map((thing) => thing.kind));
      const columns = kinds.size === 1 ? (editor.columns[things[0].kind] ?? []) : [];
      if (editor.element("inspector").contains(document.activeElement)) document.activeElement.blur();
      this.fields = columns
        .filter((column) => column.shared || things.length === 1)
        .map((column) => this.field(column, things));
      this.message = site.make("div", { id: "site-inspector-message", className: "message", role: "alert" });
      const labels = this.fields.map(({ label }) => label);
      editor
        .element("inspector")
        .replaceChildren(site.make("div", { className: "site-pairs" }, ...labels), this.message);
      this.refresh();
    }

    field(column, things) {
      const { field, title, help, type } = column;
      const choices = this.editor.drawing.choicesOf(column);
      const input =
        type === "choice" || type === "device"
          ? site.make(
              "select",
              { className: "form-select form-select-sm" },
              ...choices.map((choice) => new Option(choice || column.empty, choice)),
            )
          : site.make(
              "input",
              type === "flag"
                ? { type: "checkbox", className: "form-check-input" }
                : { type: "text", className: "form-control form-control-sm", autocomplete: "off" },
            );
      input.id = `site-field-${field}`;
      input.addEventListener("input", () => (input.dataset.typing = "yes"));
      input.addEventListener("change", () => {
        delete input.dataset.typing;
        const value = type === "flag" ? input.checked : input.value;
        this.editor.link.send({ op: "set_value", field, value }, { things, from: "inspector" });
      });
      const label = site.make(
        "label",
        { className: type === "device" ? "setting site-wide" : "setting", title: help },
        site.make("span", { className: "control-label" }, title),
        input,
      );
      return { column, things, input, label };
    }

    /** Show the saved values, but for one that is being typed. */
    refresh() {
      for (const { column, things, input } of this.fields) {
        if (input.dataset.typing && input === document.activeElement) continue;
        const values = new Set(things.map((thing) => thing.row[column.field]));
        const [value] = values,
          mixed = values.size > 1;
        if (column.type === "flag") Object.assign(input, { checked: !mixed && value, indeterminate: mixed });
        else
          Object.assign(input, {
            value: mixed ? "" : site.typed(value),
            placeholder: mixed ? "mixed" : (this.editor.drawing.emptyOf(column, things[0].row) ?? ""),
          });
      }
    }
  };
})((window.dockingSite ??= {}));
