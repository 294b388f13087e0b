// The controls that a sheet offers: its layers and views, the options in the map's menu, and the time slider.
const site = window.dockingSite;
const FRAME_MS = 700;

const optionsOf = (options, value) => options.map(([key, label]) => new Option(label, key, false, key === value));

export class Controls {
  constructor(workspace) {
    this.workspace = workspace;
    this.boxes = Object.fromEntries(
      Object.entries({ layers: "layers", view: "view", menu: "options" }).map(([place, name]) => [
        place,
        workspace.element(name),
      ]),
    );
  }

  show(controls) {
    const drawn = JSON.stringify(controls.filter(({ place }) => place !== "time"));
    if (drawn !== this.drawn) {
      const focused = document.activeElement?.id;
      for (const [place, box] of Object.entries(this.boxes)) {
        const own = controls.filter((control) => control.place === place);
        box.replaceChildren(...own.map((control) => (place === "menu" ? this.option(control) : this.tabs(control))));
      }
      if (focused && document.activeElement === document.body) document.getElementById(focused)?.focus();
    }
    this.drawn = drawn;
    this.showSlider(controls.find(({ place }) => place === "time"));
  }

  choose(name, value) {
    this.workspace.choose({ [name]: value });
  }

  tabs({ name, label, value, options, tabs }) {
    const buttons = options.slice(0, tabs).map(([key, text]) => {
      const onclick = () => this.choose(name, key);
      return site.make("button", { id: `map-${name}-${key}`, ariaPressed: String(key === value), onclick }, text);
    });
    const rest = options.slice(tabs);
    if (rest.length) {
      const chosen = rest.some(([key]) => key === value);
      const prompt = Object.assign(new Option("More", "", !chosen, !chosen), { disabled: true, hidden: true });
      const onchange = ({ target }) => this.choose(name, target.value);
      const looks = { id: `map-${name}-more`, className: chosen ? "chosen" : "", ariaLabel: `${label}: more`, onchange };
      buttons.push(site.make("select", looks, prompt, ...optionsOf(rest, value)));
    }
    return site.make("div", { role: "group", ariaLabel: label, className: "map-tabs" }, ...buttons);
  }

  option({ name, label, kind, value, options }) {
    const id = `map-option-${name}`;
    if (kind === "switch") {
      const onchange = ({ target }) => this.choose(name, target.checked ? "on" : "off");
      const box = site.make("input", { id, type: "checkbox", className: "form-check-input", checked: value, onchange });
      return site.make("label", { className: "form-check" }, box, label);
    }
    const onchange = ({ target }) => this.choose(name, target.value);
    const entry = options
      ? site.make("select", { id, className: "form-select form-select-sm", onchange }, ...optionsOf(options, value))
      : site.make("input", { id, className: "form-control form-control-sm", value, onchange });
    return site.make("label", { className: "setting" }, site.make("span", {}, label), entry);
  }

  /** It is kept while it is dragged or played, and only its words follow the map. */
  showSlider(control) {
    const box = this.workspace.element("slider");
    if (!control || Number(this.slider?.max) !== control.marks.length - 1) {
      this.play(false);
      this.slider = null;
      box.replaceChildren();
    }
    if (!control) return;
    if (!this.slider) {
      const range = { type: "range", min: 0, max: control.marks.length - 1, ariaLabel: control.label };
      this.slider = site.make("input", { ...range, oninput: () => this.choose("time", this.slider.value) });
      this.slider.value = control.value;
      this.player = site.make("button", { id: "map-play", onclick: () => this.play(!this.timer) }, "Play");
      box.append(this.player, this.slider, site.make("output", { id: "map-now" }));
    }
    this.slider.ariaValueText = control.marks[control.value];
    box.lastChild.textContent = control.marks[control.value];
  }

  play(on) {
    clearInterval(this.timer);
    this.timer = on ? setInterval(() => this.advance(), FRAME_MS) : null;
    if (this.player) this.player.textContent = on ? "Pause" : "Play";
  }

  advance() {
    if (this.workspace.editor.closed) this.play(false);
    else if (!this.workspace.loading) {
      this.slider.value = (Number(this.slider.value) + 1) % (Number(this.slider.max) + 1);
      this.choose("time", this.slider.value);
    }
  }
}
