// What a step lays on the map, as docking/views/sheets/encoding.py sends it.
import { Raster } from "./raster.mjs";

const site = window.dockingSite;

export class Sheet {
  title = "";
  note = "";
  preview = "none";
  awaits_earlier_day = false;
  fills = [];
  readouts = [];
  marks = [];
  hides = [];
  controls = [];
  drawers = [];

  static async from(encoded, fields) {
    const sheet = Object.assign(new Sheet(), encoded);
    const rasters = (list) => Promise.all(list.map(Raster.from));
    [sheet.fills, sheet.readouts, sheet.veil] = await Promise.all([
      rasters(sheet.fills),
      rasters(sheet.readouts),
      Raster.from(sheet.veil),
    ]);
    if (sheet.slots) {
      const { blocks, categories } = sheet.slots;
      const palette = categories.map(({ colour }) => colour);
      sheet.slots = { categories, palette, letters: new Map(blocks), pictures: new WeakMap() };
    }
    if (sheet.swipe) {
      const drawing = new site.Drawing(fields);
      drawing.splice(sheet.swipe.drawing);
      sheet.swipe = { ...sheet.swipe, drawing, sheet: await Sheet.from(sheet.swipe.sheet) };
    }
    return sheet;
  }

  paintFills(context, surface, opacity) {
    context.globalAlpha = opacity;
    for (const fill of this.fills) fill.paint(context, surface);
    this.veil?.paintAsVeil(context, surface);
    context.globalAlpha = 1;
  }

  paintDrawing(context, surface, things, colours) {
    const hidden = Object.fromEntries(this.hides.map((kind) => [kind, []]));
    site.paint.drawing(context, surface, { ...things, ...hidden }, { ...colours, slots: this.slots });
  }

  wordsAt(point) {
    const far = this.veil?.valueAt(point) > 0.5 && "No sample is near";
    return [...[...this.fills, ...this.readouts].map((raster) => raster.wordsAt(point)), far].filter(Boolean);
  }
}
