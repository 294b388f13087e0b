// The keyboard. With nothing selected the arrows move the map under a crosshair, where Enter clicks.
(function (site) {
  "use strict";

  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
  const PAN_PX = 10;

  site.Keyboard = class {
    constructor(editor) {
      this.editor = editor;
      const options = { signal: editor.lifetime.signal };
      document.addEventListener("keydown", (event) => this.down(event), options);
      document.addEventListener("keyup", (event) => event.key === " " && (this.spaceHeld = false), options);
      window.addEventListener("blur", () => (this.spaceHeld = false), options);
    }

    down(event) {
      const { editor } = this;
      // A field of the selection leaves Ctrl+Z to the editor once its value has been sent.
      const typing = event.target.closest("input:not([type=checkbox], #site-inspector *), [data-typing], .modal");
      if (typing || event.altKey || !editor.workspace.route) return;
      const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
      const command = event.ctrlKey || event.metaKey;
      const onMap = editor.map.getContainer() === event.target;
      let action;
      if (command && "zy".includes(key)) action = () => editor.act(key === "y" || event.shiftKey ? "redo" : "undo");
      else if (onMap) action = this.mapAction(key, command, event) ?? this.shortcut(key, command);
      else if (event.target.closest(".site-toolbar")) action = this.shortcut(key, command);
      if (!action) return;
      event.preventDefault();
      action();
      editor.surface.repaint("overlay");
    }

    shortcut(key, command) {
      const { editor } = this;
      const name =
        key === "Backspace" ? "Delete" : (command ? "Control+" : "") + (key.length === 1 ? key.toUpperCase() : key);
      if (name === "Control+A" && editor.workspace.drawable)
        return () => editor.select(editor.drawing.all().filter((thing) => !["area", "backdrop"].includes(thing.kind)));
      if (name === "Escape") return () => this.escape();
      const button = [...editor.root.querySelectorAll("[aria-keyshortcuts]")].find(
        (each) => each.getAttribute("aria-keyshortcuts") === name && each.offsetParent,
      );
      return button && (() => button.click());
    }

    mapAction(key, command, event) {
      const { editor } = this;
      if (ARROWS[key])
        return () =>
          this.arrow(
            ARROWS[key].map((sign) => sign * (event.shiftKey ? 10 : 1)),
            command,
          );
      if (command) return undefined;
      if (key === "Backspace" && editor.tool.points?.length) return () => editor.tool.back();
      return {
        " ": () => (this.spaceHeld = true),
        Enter: () => this.enter(event),
        "+": () => editor.map.zoomIn(),
        "=": () => editor.map.zoomIn(),
        "-": () => editor.map.zoomOut(),
        "[": () => this.turn(1),
        "]": () => this.turn(-1),
        "{": () => this.turn(15),
        "}": () => this.turn(-15),
      }[key];
    }

    arrow([east, north], resize) {
      const { editor } = this;
      const { step } = editor.surface;
      if (!editor.placed() || editor.tool.name !== "select") {
        editor.map.panBy([east * PAN_PX, -north * PAN_PX], { animate: false });
        editor.showingAll = false;
        return this.aim();
      }
      if (!resize) return editor.change({ op: "transform", by: site.geometry.shift(east * step, north * step) });
      const frame = editor.frame();
      const [along, across] = site.blocks.pitchOf(editor.selection()) ?? [step, step];
      const size = [frame.length_m + east * along, frame.width_m + north * across];
      if (Math.min(...size) > 1e-6) editor.change({ op: "transform", by: site.handles.stretch(frame, [1, 1], ...size) });
    }

    turn(degrees) {
      if (!this.editor.placed()) return;
      const { x_m, y_m } = this.editor.frame();
      this.editor.change({ op: "transform", by: site.geometry.about([x_m, y_m], site.geometry.turn(degrees)) });
    }

    aim() {
      this.aiming = true;
      this.editor.point(this.editor.surface.centre());
    }

    enter(event) {
      const { surface, tool } = this.editor;
      if (this.aiming) tool.click(surface.centre(), event, 9 * surface.metresPerPixel);
      else if (tool.points?.length) tool.finish();
      else this.aim();
    }

    escape() {
      const { editor } = this;
      editor.say("map", "");
      if (editor.pointing.cancel()) return;
      if (editor.tool.name === "select") editor.select([]);
      else editor.use("select");
    }
  };
})((window.dockingSite ??= {}));
