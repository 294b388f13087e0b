// Mouse, pen and touch. A press that the tool has no use for is left to Leaflet, which pans and pinches.
(function (site) {
  "use strict";

  const REACH_PX = { mouse: 9, pen: 9, touch: 20 };
  const SLOP_PX = { mouse: 3, pen: 5, touch: 10 };

  site.Pointer = class {
    constructor(editor) {
      this.editor = editor;
      this.container = editor.map.getContainer();
      const options = { signal: editor.lifetime.signal };
      this.container.addEventListener("pointerdown", (event) => this.down(event), { ...options, capture: true });
      this.container.addEventListener("pointerleave", () => this.press || editor.point(null), options);
      window.addEventListener("pointermove", (event) => this.move(event), options);
      window.addEventListener("pointerup", (event) => this.up(event), options);
      window.addEventListener("pointercancel", () => this.cancel(), options);
    }

    read(event) {
      const { surface } = this.editor;
      return [
        surface.pointAt(event.clientX, event.clientY),
        event,
        (REACH_PX[event.pointerType] ?? 9) * surface.metresPerPixel,
      ];
    }

    down(event) {
      const { editor } = this;
      if (!event.isPrimary) return this.cancel(); // a second finger pinches
      if (event.button !== 0 || event.target.closest(".leaflet-control")) return;
      this.container.focus({ preventScroll: true });
      editor.keyboard.aiming = false;
      const drag = editor.keyboard.spaceHeld ? undefined : editor.tool.grab(...this.read(event));
      this.press = { id: event.pointerId, at: [event.clientX, event.clientY], drag, moved: false };
      if (drag) editor.map.dragging.disable();
    }

    move(event) {
      const { editor, press } = this;
      if (press ? event.pointerId !== press.id : !this.container.contains(event.target)) return;
      const [point, , reach] = this.read(event);
      editor.keyboard.aiming = false;
      if (press) {
        press.moved ||=
          site.geometry.distance(press.at, [event.clientX, event.clientY]) > (SLOP_PX[event.pointerType] ?? 3);
        if (press.moved) press.drag?.move(point, event);
      } else {
        this.container.style.cursor = editor.tool.cursor(point, reach);
      }
      editor.point(point);
    }

    up(event) {
      const { editor, press } = this;
      if (event.pointerId !== press?.id) return;
      this.release();
      editor.point(this.read(event)[0]);
      if (press.moved) press.drag?.drop(...this.read(event));
      else editor.tool.click(...this.read(event));
    }

    /** Abandon a drag. False if there was none. */
    cancel() {
      const dragging = Boolean(this.press?.moved && this.press.drag);
      if (dragging) this.editor.tool.back();
      this.release();
      return dragging;
    }

    release() {
      this.press = null;
      this.editor.map.dragging.enable();
      this.editor.surface.repaint("overlay");
    }
  };
})((window.dockingSite ??= {}));
