// The tools that pan, and that select, move, resize and turn what is there.
(function (site) {
  "use strict";

  class Pan extends site.Tool {
    cursor() {
      return "grab";
    }
  }

  class Select extends site.Tool {
    handleAt(point, reach) {
      const gap = (handle) => site.geometry.distance(handle.at, point);
      const [nearest] = this.editor.handles().sort((one, other) => gap(one) - gap(other));
      if (!nearest) return undefined;
      // A finger reaches the handles of a small shape from its very middle, where it means to move it.
      const { x_m, y_m } = this.editor.frame();
      return gap(nearest) <= Math.min(reach, site.geometry.distance(point, [x_m, y_m]) / 2) ? nearest : undefined;
    }

    /** A zone is large, so its inside pans the map until it is selected. */
    draggableAt(point, reach) {
      const { drawing } = this.editor;
      const found = drawing.at(point, reach);
      const backdrop = drawing.things.backdrop.filter((image) => drawing.selected.has(image));
      if (backdrop.some((image) => site.geometry.contains(image.rings, point))) return backdrop;
      return found.length ? found : drawing.groundAt(point).filter((thing) => drawing.selected.has(thing));
    }

    cursor(point, reach) {
      const handle = this.handleAt(point, reach);
      this.hovered = handle ? [] : this.draggableAt(point, reach);
      return handle ? "pointer" : this.hovered.length ? "move" : "grab";
    }

    grab(start, keys, reach) {
      const { editor } = this;
      const handle = this.handleAt(start, reach);
      if (handle) return this.dragOf(() => handle.drag);
      const found = this.draggableAt(start, reach);
      const selected = found.some((thing) => editor.drawing.selected.has(thing));
      if (this.name === "box" || (keys.shiftKey && !selected)) return this.boxFrom(start, keys.shiftKey);
      if (!found.length || (keys.pointerType === "touch" && !selected)) return undefined;
      return this.dragOf(() => {
        if (!selected) editor.select(found);
        return site.handles.mover(editor.selection(), start, this.surface);
      }, keys.altKey);
    }

    dragOf(begin, copy) {
      let drag;
      return {
        move: (point, keys) => (this.dragged = (drag ??= begin())(point, keys)),
        drop: () => {
          this.editor.change(
            copy && this.dragged.edit.by ? { ...this.dragged.edit, op: "duplicate" } : this.dragged.edit,
          );
          this.dragged = null;
        },
      };
    }

    boxFrom(start, adding) {
      const { boundsOf, boxAround, ringsOf } = site.geometry;
      return {
        move: (point) => (this.dragged = { shapes: [ringsOf(boxAround([start, point], 0))] }),
        drop: (point) => {
          const { editor } = this;
          this.dragged = null;
          editor.select([...(adding ? editor.selection() : []), ...editor.drawing.within(boundsOf([start, point]))]);
          editor.use("select");
        },
      };
    }

    click(point, keys, reach) {
      const { editor } = this;
      const { drawing } = editor;
      const onTop = drawing.at(point, reach);
      const found = onTop.length ? onTop : drawing.groundAt(point);
      if (!(keys.shiftKey || keys.ctrlKey || keys.metaKey || this.name === "box")) return editor.select(found);
      const others = editor.selection().filter((thing) => !found.includes(thing));
      editor.select(found.every((thing) => drawing.selected.has(thing)) ? others : [...others, ...found]);
    }

    back() {
      this.dragged = null;
      return false;
    }

    paint(context) {
      const { editor, surface, dragged } = this;
      if (dragged) {
        site.paint.highlight(context, surface, dragged.shapes, this.colour);
        return this.caption(context, dragged.caption);
      }
      const hovered = editor.pointer ? (this.hovered ?? []).filter((thing) => thing.index !== null) : [];
      site.paint.highlight(
        context,
        surface,
        hovered.map((thing) => thing.rings),
        this.colour,
        false,
      );
      site.handles.paint(context, surface, editor.handles(), this.colour);
    }
  }

  Object.assign((site.tools ??= {}), { select: Select, box: Select, pan: Pan });
})((window.dockingSite ??= {}));
