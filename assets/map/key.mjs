// The map's key: what the colours and the symbols mean, and what to keep in mind about them.
import { paintSymbol } from "./marks.mjs";
import { patternTile } from "./raster.mjs";

const site = window.dockingSite;
const MOST_CATEGORIES = 12;
const SIDE_PX = 16;

function entry(name, paint) {
  const canvas = site.make("canvas", { width: 2 * SIDE_PX, height: 2 * SIDE_PX });
  const pen = canvas.getContext("2d");
  pen.scale(2, 2);
  paint(pen);
  return site.make("li", {}, canvas, name);
}

function ramp({ title, unit, low, high, colours }, named) {
  const bar = site.make("div", { className: "map-ramp" });
  bar.style.background = `linear-gradient(to right, ${colours.map((colour) => `rgb(${colour})`)})`;
  const signed = (value) => String(value).replace("-", "−");
  const [least, most] = [`${low ? "≤ " : ""}${signed(low)}`, `${unit === "%" ? "" : "≥ "}${signed(high)} ${unit}`];
  return site.make("div", { className: "map-scale" }, ...(named ? [`${title}: `] : []), least, bar, most);
}

function swatches(categories) {
  const listed = categories.filter(({ in_key }) => in_key);
  if (listed.length > MOST_CATEGORIES) return [site.make("li", {}, "Point at a colour to read its name")];
  return listed.map(({ name, colour, pattern, note }) =>
    entry(`${name} ${note}`.trim(), (pen) => {
      Object.assign(pen, { fillStyle: colour, strokeStyle: "#17212b55" }).fillRect(1, 1, 14, 14);
      if (pattern) Object.assign(pen, { fillStyle: pen.createPattern(patternTile(pattern), "repeat") });
      pen.fillRect(1, 1, 14, 14);
      pen.strokeRect(1, 1, 14, 14);
    }),
  );
}

function symbol(mark) {
  return entry(mark.name, (pen) => {
    const middle = SIDE_PX / 2;
    if (!mark.lines) {
      const face = new Set(mark.faces).size === 1 ? mark.faces[0] : "";
      paintSymbol(pen, middle, middle, { ...mark, radius_px: Math.min(mark.radius_px, 6) }, face);
      return;
    }
    pen.beginPath();
    if (mark.fill) pen.rect(2, 4, 12, 8);
    else pen.rect(0, middle, SIDE_PX, 0);
    if (mark.fill && mark.fill !== "none") Object.assign(pen, { fillStyle: mark.fill }).fill();
    site.paint.outline(pen, mark.colour, mark.width, mark.dashed ? [5, 3] : []);
  });
}

/** `coloured` is the sheet whose fills are on show: the step's own, or the live preview. */
export function showKey(box, sheet, coloured) {
  const scales = [...coloured.fills, ...sheet.marks].map(({ scale }) => scale).filter(Boolean);
  const ramps = [...new Map(scales.map((scale) => [scale.title, scale])).values()].map((scale) =>
    ramp(scale, scale !== coloured.fills[0]?.scale),
  );
  const entries = [
    ...[...coloured.fills, sheet.slots].flatMap((fill) => swatches(fill?.categories ?? [])),
    ...new Map(sheet.marks.filter(({ name, scale }) => name && !scale).map((mark) => [mark.name, symbol(mark)])).values(),
  ];
  const notes = new Set([sheet.stale && "From before your last change.", sheet.note, coloured.note].filter(Boolean));
  const parts = [
    ...(entries.length ? [site.make("ul", {}, ...entries)] : []),
    ...(notes.size ? [site.make("p", {}, [...notes].join(" "))] : []),
  ];
  const head = site.make("header", {}, site.make("strong", {}, coloured.title || sheet.title), ...ramps);
  box.replaceChildren(...(parts.length || ramps.length ? [site.make("div", {}, head, ...parts)] : []));
}
