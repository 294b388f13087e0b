// Canvases over the Leaflet map, one above the other, each painted only when it has changed. Leaflet pans and zooms.
(function (site) {
  "use strict";

  site.Surface = class {
    constructor(map, painters) {
      this.map = map;
      this.layers = Object.entries(painters).map(([name, paint]) => {
        const canvas = window.L.DomUtil.create("canvas", "site-canvas", map.getContainer());
        return { name, paint, canvas, context: canvas.getContext("2d"), stale: true };
      });
      map.on("move zoom resize", () => this.repaint());
      map.on("unload", () => (this.layers = []));
      this.repaint();
    }

    /** In Leaflet's simple CRS a metre is 2^zoom pixels, x is the longitude and y the latitude. */
    measure() {
      const { x: width, y: height } = this.map.getSize();
      const { lng: west, lat: north } = this.map.containerPointToLatLng([0, 0]);
      const metresPerPixel = 2 ** -this.map.getZoom();
      const bounds = [west, north - height * metresPerPixel, west + width * metresPerPixel, north];
      const a = 1 / metresPerPixel;
      Object.assign(this, { width, height, metresPerPixel, bounds });
      this.toScreen = { a, b: 0, c: 0, d: -a, e: -west * a, f: north * a };
      this.step = site.geometry.roundStep(Math.max(metresPerPixel, 0.01));
    }

    pixelOf(point) {
      return site.geometry.apply(this.toScreen, point);
    }

    pointAt(clientX, clientY) {
      const { lng, lat } = this.map.mouseEventToLatLng({ clientX, clientY });
      return [lng, lat];
    }

    centre() {
      const [west, south, east, north] = this.bounds;
      return [(west + east) / 2, (south + north) / 2];
    }

    /** To the round number of metres that is about a pixel. */
    snapped(point) {
      return point.map((value) => site.geometry.snap(value, this.step));
    }

    /** Draw in another frame: `place` maps it to metres. With none, draw in pixels. */
    frame(context, place) {
      const { chain, scale } = site.geometry;
      const density = scale(window.devicePixelRatio, window.devicePixelRatio);
      context.setTransform(place ? chain(place, this.toScreen, density) : density);
    }

    trace(context, rings, closed = true) {
      const { a, d, e, f } = this.toScreen;
      context.beginPath();
      for (const ring of rings) {
        ring.forEach(([x, y], index) => context[index ? "lineTo" : "moveTo"](a * x + e, d * y + f));
        if (closed) context.closePath();
      }
    }

    /** Text with a halo, so that it reads on any ground. */
    label(context, text, x, y, align = "center") {
      Object.assign(context, { font: "600 12px system-ui, sans-serif", textAlign: align, textBaseline: "middle" });
      Object.assign(context, { lineWidth: 3, lineJoin: "round", strokeStyle: "#fff", fillStyle: "#17212b" });
      context.setLineDash([]);
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
    }

    /** A name for assets/map/labels.mjs to place, clear of a symbol of `gap` pixels. A higher rank gets its place first. */
    tag(text, point, gap = 0, rank = 0) {
      const [x, y] = this.pixelOf(point);
      this.tags.push({ text, x, y, gap, rank });
    }

    /** One layer, or all. An image may still arrive after the page was left. */
    repaint(name) {
      if (!this.layers.length) return;
      this.measure();
      for (const layer of this.layers) layer.stale ||= !name || layer.name === name;
      this.waiting ??= requestAnimationFrame(() => {
        this.waiting = null;
        this.layers.filter((layer) => layer.stale).forEach((layer) => this.paint(layer));
      });
    }

    paint(layer) {
      const { canvas, context } = layer;
      const [width, height] = [this.width, this.height].map((side) => Math.round(side * window.devicePixelRatio));
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      layer.stale = false;
      context.save();
      this.frame(context);
      context.clearRect(0, 0, this.width, this.height);
      layer.paint(context);
      context.restore();
    }
  };
})((window.dockingSite ??= {}));
