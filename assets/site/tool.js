// What all tools share. A tool is told of hovers, clicks and drags, in metres, whether they come from mouse, touch or keyboard.
// `grab` returns the drag that a press would start, as {move, drop}, or nothing to let the map pan.
(function (site) {
  "use strict";

  site.Tool = class {
    constructor(editor, name) {
      Object.assign(this, { editor, name, surface: editor.surface, colour: editor.colours.selected });
    }
    cursor() {
      return "crosshair";
    }
    grab() {}
    click() {}
    finish() {}
    /** Take back the last step of something half done. False if there was none. */
    back() {
      return false;
    }
    paint() {}

    caption(context, text, point = this.editor.pointer) {
      if (!text || !point) return;
      const [x, y] = this.surface.pixelOf(point);
      const left = x > this.surface.width - 200;
      this.surface.label(context, text, x + (left ? -14 : 14), Math.max(10, y - 14), left ? "right" : "left");
    }

    /** A number from the tool's options. */
    option(name) {
      const input = this.editor.element(name);
      if (input.value !== "" && input.checkValidity()) return Number(input.value);
      this.editor.say("map", `${input.labels[0].textContent} must be a number from ${input.min} to ${input.max}.`);
      return null;
    }
  };
})((window.dockingSite ??= {}));
