// What lies under the drawing: a metre grid, tiles, the site plan, the coverage preview and the surveyed places.
(function (site) {
  "use strict";

  const REST_MS = 200;
  const MOST_TILES_KEPT = 300;
  const NO_VALUE = -32768;

  async function inflate(base64) {
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Int16Array(await new Response(stream).arrayBuffer());
  }

  site.Underlays = class {
    constructor(editor) {
      this.editor = editor;
      this.tiles = [];
      this.tileImages = new Map();
      this.surveyed = [];
      this.previews = 0;
      editor.map.on("moveend resize", () => this.refreshSoon());
    }

    view() {
      const { bounds, width, height } = this.editor.surface;
      const chosen = (name) => this.editor.element(name).value;
      return { bounds_m: bounds, width_px: width, height_px: height, metric: chosen("metric"), tiles: chosen("tiles") };
    }

    /** Once the map is at rest, ask for its tiles and for the coverage at screen size. */
    refreshSoon() {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => {
        if (this.editor.closed || this.editor.link.sent) return;
        const data = { view: this.view(), asked: Date.now() };
        const place = JSON.stringify([data.view, this.origin]);
        if (place !== this.place) window.dash_clientside.set_props("site-earth-view", { data });
        this.place = place;
        window.dash_clientside.set_props("site-view", { data });
      }, REST_MS);
    }

    /** A raster of levels, then one of cells; row 0 is in the south. */
    async showCoverage(preview) {
      const turn = ++this.previews;
      const values = preview.rasters ? await inflate(preview.rasters) : null;
      if (turn !== this.previews || this.editor.closed) return;
      this.coverage = values && { ...preview, turn, values, image: this.coloured(preview, values) };
      this.editor.status.showColourBar(preview);
      this.editor.surface.repaint("ground");
    }

    coloured({ columns, rows, scale, step }, values) {
      const image = new ImageData(columns, rows);
      const last = scale.colours.length - 1;
      for (let pixel = 0; pixel < columns * rows; pixel++) {
        if (values[pixel] === NO_VALUE) continue;
        const share = (values[pixel] * step - scale.low) / (scale.high - scale.low);
        image.data.set(scale.colours[Math.max(0, Math.min(last, Math.round(share * last)))], 4 * pixel);
        image.data[4 * pixel + 3] = 255;
      }
      const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
      canvas.getContext("2d").putImageData(image, 0, 0);
      return canvas;
    }

    coverageAt([x, y]) {
      if (!this.coverage) return null;
      const {
        bounds_m: [west, south, east, north],
        columns,
        rows,
        values,
        step,
        cells,
        scale,
      } = this.coverage;
      if (x < west || x >= east || y < south || y >= north) return null;
      const pixel =
        Math.floor(((y - south) / (north - south)) * rows) * columns +
        Math.floor(((x - west) / (east - west)) * columns);
      if (values[pixel] === NO_VALUE) return null;
      const cell = cells[values[columns * rows + pixel]];
      return scale.unit
        ? `${scale.title} ${Math.round(values[pixel] * step)} ${scale.unit} from ${cell}`
        : `Served by ${cell}`;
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
      if (this.coverage) {
        const [west, south, east, north] = this.coverage.bounds_m;
        const place = chain(scale(east - west, north - south), shift(west, south));
        context.imageSmoothingEnabled = false;
        draw(this.coverage.image, place, backdrop || this.tiles.length ? 0.45 : 0.85);
      }
      surface.frame(context);
      Object.assign(context, { globalAlpha: 0.6, fillStyle: this.coverage ? "#fff" : "#17212b" });
      for (const point of this.surveyed) context.fillRect(...surface.pixelOf(point).map((at) => at - 1), 2, 2);
      context.globalAlpha = 1;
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

    labelGrid(context) {
      const { surface } = this.editor;
      for (const [[x, y], [otherX]] of this.gridLines()) {
        const [left, top] = surface.pixelOf([x, y]);
        if (x === otherX) surface.label(context, `${site.geometry.snap(x, 0.01)} m`, left, 9);
        else if (top > 24 && top < surface.height - 36)
          surface.label(context, `${site.geometry.snap(y, 0.01)} m`, 4, top, "left");
      }
    }
  };
})((window.dockingSite ??= {}));
