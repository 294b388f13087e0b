// What lies under the drawing: a metre grid, tiles, the site plan and the step's colours.
(function (site) {
  "use strict";

  const REST_MS = 200;
  const MOST_TILES_KEPT = 300;

  site.Underlays = class {
    constructor(editor) {
      this.editor = editor;
      this.tiles = [];
      this.tileImages = new Map();
      editor.map.on("moveend resize", () => this.refreshSoon());
    }

    view() {
      const { bounds, width, height } = this.editor.surface;
      const [metric, tiles] = [this.editor.workspace.sheet.preview, this.editor.element("tiles").value];
      return { bounds_m: bounds, width_px: width, height_px: height, metric, tiles };
    }

    /** Once the map is at rest, ask for its tiles and for the coverage at screen size. */
    refreshSoon(rest_ms = REST_MS) {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => {
        if (this.editor.closed || this.editor.link.sent || !this.editor.workspace.route) return;
        const data = { view: this.view(), asked: Date.now() };
        const place = JSON.stringify([data.view, this.origin]);
        const moved = place !== this.place;
        if (moved) window.dash_clientside.set_props("site-earth-view", { data });
        this.place = place;
        // The answer also says whether an upload or a script has changed the drawing.
        if (data.view.metric !== "none" || moved || this.mayBeStale)
          window.dash_clientside.set_props("site-view", { data });
        this.mayBeStale = false;
      }, rest_ms);
    }

    showOrigin(origin) {
      if (JSON.stringify(origin) === JSON.stringify(this.origin)) return;
      this.origin = origin;
      for (const name of ["latitude", "longitude"])
        window.dash_clientside.set_props(`site-${name}`, { value: String(origin?.[name] ?? "") });
    }

    showEarth({ tiles, corners_deg, bounds_m, credit, credit_url, note }) {
      this.tiles = tiles;
      this.earth = corners_deg && { corners_deg, bounds_m };
      if (this.tileImages.size > MOST_TILES_KEPT) this.tileImages.clear();
      this.editor.say("tiles", note);
      const link = { href: credit_url, textContent: credit, target: "_blank", rel: "noopener" };
      const shown = credit_url ? Object.assign(document.createElement("a"), link) : credit;
      this.editor.element("credit").replaceChildren(...(credit ? [shown] : []));
      for (const { url } of tiles.filter((tile) => !this.tileImages.has(tile.url))) {
        const image = Object.assign(new Image(), { referrerPolicy: "strict-origin", src: url });
        image.onload = () => this.editor.surface.repaint("ground");
        image.onerror = () => {
          this.tileImages.delete(url);
          this.editor.say("tiles", "Some tiles did not load. They need the internet; the editor does not.");
        };
        this.tileImages.set(url, image);
      }
      this.editor.surface.repaint("ground");
    }

    /** Latitude and longitude, between those of the view's corners. */
    degreesAt([x, y]) {
      if (!this.earth) return null;
      const {
        bounds_m: [west, south, east, north],
        corners_deg: [sw, se, nw, ne],
      } = this.earth;
      const u = (x - west) / (east - west),
        v = (y - south) / (north - south);
      const between = (at) => (1 - v) * ((1 - u) * sw[at] + u * se[at]) + v * ((1 - u) * nw[at] + u * ne[at]);
      return [between(1), ((between(0) + 540) % 360) - 180];
    }

    showPlan(address) {
      this.plan =
        address && Object.assign(new Image(), { src: address, onload: () => this.editor.surface.repaint("ground") });
    }

    paint(context) {
      const { surface, drawing } = this.editor;
      const { chain, fromUnit, scale, shift } = site.geometry;
      const draw = (image, place, alpha) => {
        surface.frame(context, place);
        context.globalAlpha = alpha;
        context.drawImage(image, 0, 0, 1, 1);
      };
      surface.trace(context, this.gridLines(), false);
      Object.assign(context, { strokeStyle: "#dde1e6", lineWidth: 1 }).stroke();
      for (const {
        url,
        corners_m: [nw, ne, sw],
      } of this.tiles) {
        const image = this.tileImages.get(url);
        const place = { a: ne[0] - nw[0], b: ne[1] - nw[1], c: sw[0] - nw[0], d: sw[1] - nw[1], e: nw[0], f: nw[1] };
        if (image?.naturalWidth) draw(image, chain(scale(1.003, 1.003), place), 1); // overlap, or seams show
      }
      const [backdrop] = drawing.things.backdrop;
      if (backdrop && this.plan?.naturalWidth) {
        draw(this.plan, chain(shift(-0.5, -0.5), scale(1, -1), fromUnit(backdrop.shown)), backdrop.shown.opacity);
      }
      surface.frame(context);
      context.globalAlpha = 1;
      this.editor.workspace.paintFills(context, backdrop || this.tiles.length ? 0.5 : 0.92);
    }

    gridLines() {
      const { surface } = this.editor;
      const [west, south, east, north] = surface.bounds;
      const step = site.geometry.roundStep(70 * surface.metresPerPixel);
      const lines = [];
      for (let x = Math.ceil(west / step) * step; x < east; x += step)
        lines.push([
          [x, south],
          [x, north],
        ]);
      for (let y = Math.ceil(south / step) * step; y < north; y += step)
        lines.push([
          [west, y],
          [east, y],
        ]);
      return lines;
    }
  };
})((window.dockingSite ??= {}));
