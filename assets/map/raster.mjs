// A raster from the server: its value under the pointer, and its picture. Row 0 is in the south.
const NO_VALUE = -32768;
const PATTERNS = { dots: "M4 4h.01", crosses: "M2.5 2.5l3 3M5.5 2.5l-3 3" };

const canvasOf = (width, height) => Object.assign(document.createElement("canvas"), { width, height });
const channels = (hex) => [1, 3, 5, 7].map((at) => Number.parseInt(hex.slice(at, at + 2) || "ff", 16));
let stencil;

export function colourOf({ low, high, colours }, value) {
  const last = colours.length - 1;
  return colours[Math.max(0, Math.min(last, Math.round(((value - low) / (high - low)) * last)))];
}

export function figureOf({ unit, high, low }, value) {
  const digits = unit.startsWith("dB") || high - low > 100 ? 0 : high - low > 2 ? 1 : 2;
  return `${Number(value.toFixed(digits)).toFixed(digits)}`.replace("-", "−");
}

export function patternTile(name) {
  const pen = canvasOf(8, 8).getContext("2d");
  Object.assign(pen, { strokeStyle: "#17212b99", lineWidth: name === "dots" ? 1.8 : 0.8, lineCap: "round" });
  pen.stroke(new Path2D(PATTERNS[name]));
  return pen.canvas;
}

export class Raster {
  static async from(encoded) {
    if (!encoded) return null;
    const bytes = Uint8Array.from(atob(encoded.packed), (character) => character.charCodeAt(0));
    const inflated = () => new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
    const steps = new Int16Array(encoded.deflated ? await inflated().arrayBuffer() : bytes.buffer);
    return Object.assign(new Raster(), encoded, { steps, spread: await Raster.from(encoded.spread) });
  }

  valueAt([x, y]) {
    const [west, south, east, north] = this.bounds_m;
    if (x < west || x >= east || y < south || y >= north) return null;
    const row = Math.floor(((y - south) / (north - south)) * this.rows);
    const steps = this.steps[row * this.columns + Math.floor(((x - west) / (east - west)) * this.columns)];
    return steps === NO_VALUE ? null : steps * this.step;
  }

  wordsAt(point) {
    const value = this.valueAt(point);
    if (value === null) return null;
    if (this.categories) return `${this.label ? `${this.label}: ` : ""}${this.categories[value].name}`;
    const spread = this.spread?.valueAt(point);
    const figure = figureOf(this.scale, value) + (spread >= 0.5 ? ` ± ${Math.round(spread)}` : "");
    return `${this.scale.title} ${figure} ${this.scale.unit}`.trim();
  }

  /** `colourAt` gives red, green, blue and alpha for a value, or nothing. */
  picture(colourAt) {
    const image = new ImageData(this.columns, this.rows);
    const pixels = new Uint32Array(image.data.buffer);
    const known = new Map([[NO_VALUE, 0]]);
    for (let at = 0; at < pixels.length; at++) {
      const steps = this.steps[at];
      if (!known.has(steps)) {
        known.set(steps, new Uint32Array(Uint8Array.from(colourAt(steps * this.step) ?? [0, 0, 0, 0]).buffer)[0]);
      }
      pixels[at] = known.get(steps);
    }
    const canvas = canvasOf(this.columns, this.rows);
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
  }

  draw(context, surface, picture) {
    const { chain, scale, shift } = window.dockingSite.geometry;
    const [west, south, east, north] = this.bounds_m;
    surface.frame(context, chain(scale(east - west, north - south), shift(west, south)));
    context.imageSmoothingEnabled = false;
    context.drawImage(picture, 0, 0, 1, 1);
    surface.frame(context);
  }

  paint(context, surface) {
    this.colours ??= this.picture((value) =>
      this.categories ? channels(this.categories[value].colour) : [...colourOf(this.scale, value), 255],
    );
    this.draw(context, surface, this.colours);
    this.patterns ??= (this.categories ?? []).flatMap(({ pattern }, index) =>
      pattern ? [[patternTile(pattern), this.picture((value) => (value === index ? [0, 0, 0, 255] : null))]] : [],
    );
    for (const [tile, mask] of this.patterns) this.paintPattern(context, surface, tile, mask);
  }

  /** A pattern keeps its size on the screen, so it is cut out there. */
  paintPattern(context, surface, tile, mask) {
    const { width, height } = context.canvas;
    if (stencil?.width !== width || stencil.height !== height) stencil = canvasOf(width, height);
    const pen = stencil.getContext("2d");
    pen.reset();
    this.draw(pen, surface, mask);
    Object.assign(pen, { globalCompositeOperation: "source-in", fillStyle: pen.createPattern(tile, "repeat") });
    pen.fillRect(0, 0, surface.width, surface.height);
    context.drawImage(stencil, 0, 0, surface.width, surface.height);
  }

  paintAsVeil(context, surface) {
    this.colours ??= this.picture((share) => [247, 248, 250, Math.round(215 * Math.min(1, Math.max(0, share)))]);
    this.draw(context, surface, this.colours);
  }
}
