// The strip of days under the map. It is one stop for Tab, and the arrow keys move along it.
const site = window.dockingSite;
const MOVES = { ArrowLeft: -1, ArrowRight: 1, PageUp: -7, PageDown: 7, Home: -Infinity, End: Infinity };

export class Days {
  constructor(workspace) {
    this.workspace = workspace;
    this.box = workspace.element("days");
    this.box.onkeydown = (event) => this.pressed(event);
  }

  /** The latest day is no choice, so that the map goes on to tomorrow when that comes. */
  choose(button) {
    this.mark(button);
    this.workspace.choose({ day: button.nextSibling ? button.value : null });
  }

  pressed(event) {
    if (!(event.key in MOVES) || event.altKey) return;
    event.preventDefault();
    const buttons = [...this.box.children];
    const button = buttons[Math.max(0, Math.min(buttons.length - 1, buttons.indexOf(event.target) + MOVES[event.key]))];
    button.focus();
    this.choose(button);
  }

  mark(chosen) {
    for (const button of this.box.children)
      Object.assign(button, { ariaChecked: String(button === chosen), tabIndex: button === chosen ? 0 : -1 });
    chosen.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  button([value, { date, score, alerts, words }]) {
    const lines = [site.make("span", {}, date), site.make("strong", {}, score)];
    if (alerts) lines.push(site.make("mark", {}, `! ${alerts}`));
    const onclick = ({ currentTarget }) => this.choose(currentTarget);
    return site.make("button", { role: "radio", value, title: words, ariaLabel: words, onclick }, ...lines);
  }

  show(control) {
    const { box } = this;
    const [drawn, hadFocus] = [JSON.stringify(control?.options ?? []), box.contains(document.activeElement)];
    if (drawn !== this.drawn) box.replaceChildren(...(control?.options ?? []).map((option) => this.button(option)));
    this.drawn = drawn;
    if (!control) return;
    // Keys may have moved on while this sheet was fetched.
    const chosen = [...box.children].find(({ value }) => value === this.workspace.choices.day) ?? box.lastChild;
    this.mark(chosen);
    if (hadFocus) chosen.focus();
  }
}
