// The drawer under the map, for tables, charts and the 3D view. The server fills it.
const site = window.dockingSite;
const THREE_D = "3D";

export class Drawer {
  title = null;

  constructor(workspace) {
    this.workspace = workspace;
  }

  toggle(title) {
    this.open(title === this.title ? null : title);
  }

  open(title) {
    if (title !== this.title) window.dash_clientside.set_props("map-drawer", { children: title && "Loading…" });
    this.title = title;
    this.show();
  }

  /** With the tabs of the sheet on show, and that sheet's results. */
  show() {
    const { workspace } = this;
    const titles = workspace.sheet.drawers;
    if (![...titles, THREE_D].includes(this.title)) this.title = null;
    if (String(titles) !== this.tabs) {
      this.tabs = String(titles);
      const tabs = titles.map((title) => site.make("button", {}, title));
      for (const tab of tabs) tab.dataset.drawer = tab.textContent;
      const close = site.make("button", { id: "map-close", onclick: () => this.open(null) }, "Close");
      workspace.element("tabs").replaceChildren(...tabs, close);
    }
    for (const tab of workspace.editor.root.querySelectorAll("[data-drawer]")) {
      tab.ariaExpanded = String(tab.dataset.drawer === this.title);
    }
    workspace.element("drawer").hidden = !this.title;
    workspace.element("drawers").dataset.open = this.title ?? "";
    if (!(this.title || this.wasOpen)) return;
    this.wasOpen = Boolean(this.title);
    const data = { route: workspace.route, title: this.title, choices: workspace.asked(), at: Date.now() };
    window.dash_clientside.set_props("drawer-request", { data });
  }
}
