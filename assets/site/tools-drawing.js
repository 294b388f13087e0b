// The tools that add things, and the ruler.
(function (site) {
  "use strict";

  const deviceOptions = (editor, tool) => ({
    device: editor.element(`${tool}-device`).value,
    team: editor.element(`${tool}-team`).checked,
  });

  class Marker extends site.Tool {
    click(point) {
      const [x_m, y_m] = this.surface.snapped(point);
      if (this.name === "fiab") return this.editor.add({ op: "add_site", x_m, y_m });
      this.editor.link.send({ op: "add_user", x_m, y_m, ...deviceOptions(this.editor, "new") });
    }
  }

  /** Points clicked one by one. A click on the last one again, which a double click is, ends them. */
  class Line extends site.Tool {
    points = [];

    click(point, keys, reach) {
      const ends = this.points.length > 2 && this.closes ? [this.points[0], this.points.at(-1)] : this.points.slice(-1);
      if (ends.some((end) => site.geometry.distance(end, point) <= reach * 0.6)) this.finish();
      else this.points.push(this.surface.snapped(point));
    }

    grab(start) {
      if (this.points.length) return undefined;
      return {
        move: () => (this.points = [this.surface.snapped(start)]),
        drop: (point) => {
          this.points.push(this.surface.snapped(point));
          this.finish();
        },
      };
    }

    finish() {
      if (this.points.length > 1) this.commit(this.points.splice(0));
    }

    back() {
      return this.points.pop() !== undefined;
    }

    withPointer() {
      const { pointer } = this.editor;
      return this.points.length && pointer ? [...this.points, this.surface.snapped(pointer)] : this.points;
    }

    paintLine(context, points) {
      const { distance, metres } = site.geometry;
      this.surface.trace(context, [points], false);
      site.paint.outline(context, this.colour, 2);
      site.handles.paint(
        context,
        this.surface,
        points.map((at) => ({ at, look: "new" })),
        this.colour,
      );
      const length_m = points.slice(1).reduce((sum, point, at) => sum + distance(points[at], point), 0);
      return { length_m, text: length_m ? metres(length_m) : "" };
    }
  }

  /** Two points are a rectangle's opposite corners, and more are a polygon's. */
  class Shape extends Line {
    closes = true;

    box(points) {
      return site.geometry.boxAround(
        points,
        this.name === "stack" ? Number(this.editor.element("new-angle").value) : 0,
      );
    }

    commit(points) {
      const ring = points.length === 2 ? site.geometry.ringsOf(this.box(points))[0] : points;
      if (this.name === "work") return this.mark({ ring });
      if (this.name === "area") return this.editor.add({ op: "set_area", ring });
      if (this.name !== "stack") return this.editor.add({ op: "add_zone", kind: this.name, ring });
      const tiers = this.option("new-tiers");
      if (tiers !== null) this.editor.add({ op: "add_stack", ring, tiers });
    }

    paint(context) {
      const { metres, ringsOf } = site.geometry;
      const points = this.withPointer();
      if (points.length === 2) {
        const box = this.box(points);
        site.paint.highlight(context, this.surface, [ringsOf(box)], this.colour);
        this.caption(context, `${metres(box.length_m)} × ${metres(box.width_m)}`);
      } else if (points.length > 2) {
        site.paint.highlight(context, this.surface, [[points]], this.colour);
      }
      site.handles.paint(
        context,
        this.surface,
        this.points.map((at) => ({ at, look: "new" })),
        this.colour,
      );
    }
  }

  /** A first click on a block takes that block with its lanes. */
  class WorkArea extends Shape {
    click(point, keys, reach) {
      const block = this.editor.drawing.things.blocks.find(({ rings }) => site.geometry.contains(rings, point));
      if (block && !this.points.length) this.mark({ block: block.row.name });
      else super.click(point, keys, reach);
    }

    mark(ground) {
      const count = this.option("work-count");
      if (count !== null)
        this.editor.add({ op: "add_work_area", ...ground, count, ...deviceOptions(this.editor, "work") });
    }
  }

  /** Along the edge of row 1, from bay 1. The server makes the block; this shows the same whole slots meanwhile. */
  class Block extends Line {
    click(point, keys, reach) {
      super.click(point, keys, reach);
      this.finish();
    }

    commit([start, end]) {
      const [rows, tiers] = [this.option("new-rows"), this.option("new-most-tiers")];
      if (rows !== null && tiers !== null) this.editor.add({ op: "add_block", start, end, rows, tiers });
    }

    paint(context) {
      const { apply, chain, distance, heading, ringsOf, shift, turn } = site.geometry;
      const [start, end] = this.withPointer();
      if (!end) return;
      const [bay_m, row_m] = this.editor.slot_m;
      const bays = Math.max(1, Math.round(distance(start, end) / bay_m));
      const rows = Number(this.editor.element("new-rows").value);
      const box = { length_m: bays * bay_m, width_m: rows * row_m, angle_deg: heading(start, end) };
      const [x_m, y_m] = apply(chain(turn(box.angle_deg), shift(...start)), [box.length_m / 2, box.width_m / 2]);
      site.paint.highlight(context, this.surface, [ringsOf({ ...box, x_m, y_m })], this.colour);
      this.caption(context, `${bays} bays × ${rows} rows, ${((box.angle_deg + 360) % 360).toFixed(1)}°`);
    }
  }

  class Road extends Line {
    commit(points) {
      const width_m = this.option("new-width");
      if (width_m !== null) this.editor.add({ op: "add_road", points, width_m });
    }

    paint(context) {
      const lineWidth = Number(this.editor.element("new-width").value) / this.surface.metresPerPixel;
      this.surface.trace(context, [this.withPointer()], false);
      Object.assign(context, { lineWidth, lineCap: "square", strokeStyle: `${this.colour}55` }).stroke();
      this.caption(context, this.paintLine(context, this.withPointer()).text);
    }
  }

  class Ruler extends Line {
    measured = [];

    commit(points) {
      this.measured = points;
    }

    paint(context) {
      const points = this.points.length ? this.withPointer() : this.measured;
      const { length_m, text } = this.paintLine(context, points);
      const angle = points.length > 1 ? (site.geometry.heading(...points.slice(-2)) + 360) % 360 : 0;
      const reading = text && `${text} at ${angle.toFixed(1)}°`;
      this.length_m = length_m;
      this.caption(context, reading, points.at(-1));
      this.editor.element("ruler").textContent = reading && `${reading} from east`;
    }
  }

  /** The server lays the yard out from its corner; a click puts it there, and a drag also gives its direction. */
  class Yard extends site.Tool {
    grab(start) {
      return {
        move: (point, keys) => {
          const angle_deg = site.geometry.snap(site.geometry.heading(start, point), keys.shiftKey ? 15 : 1);
          this.aimed = { corner: start, angle_deg };
        },
        drop: () => this.place(this.aimed),
      };
    }

    click(corner) {
      this.place({ corner });
    }

    back() {
      this.aimed = null;
      return false;
    }

    place({ corner, angle_deg }) {
      const { yard } = this.editor;
      const [x_m, y_m] = this.surface.snapped(corner);
      this.aimed = null;
      if (!yard) return this.editor.say("map", "Correct the yard's values in the panel first.");
      this.editor.add({
        op: "add_yard",
        x_m,
        y_m,
        blocks: { ...yard.blocks, angle_deg: angle_deg ?? yard.blocks.angle_deg },
      });
    }

    paint(context) {
      const { apply, chain, shift, turn } = site.geometry;
      const { yard, pointer } = this.editor;
      if (!yard || !pointer) return;
      const { corner, angle_deg } = this.aimed ?? { corner: pointer, angle_deg: yard.blocks.angle_deg };
      const place = chain(turn(angle_deg), shift(...this.surface.snapped(corner)));
      const shapes = yard.rings.map((ring) => [ring.map((point) => apply(place, point))]);
      site.paint.highlight(context, this.surface, shapes, this.colour);
      this.caption(context, `${(angle_deg + 360) % 360}°`);
    }
  }

  Object.assign((site.tools ??= {}), {
    block: Block,
    stack: Shape,
    yard: Yard,
    fiab: Marker,
    ue: Marker,
    work: WorkArea,
    "no-go": Shape,
    allowed: Shape,
    road: Road,
    area: Shape,
    ruler: Ruler,
  });
})((window.dockingSite ??= {}));
