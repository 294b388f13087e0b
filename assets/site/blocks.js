// A terminal's blocks: their slots shaded by today's tiers, their names, and the end where the first bay is.
(function (site) {
  "use strict";

  const INK = "#17212b";
  const EMPTY = "A".charCodeAt(0);
  const LEAST_RULED_PX = 5;
  /** By the saved row, so that a block's picture is made once however the map moves. */
  const pictures = new WeakMap();

  const tierColour = (colours, tiers) => colours.tiers[Math.min(tiers, colours.tiers.length - 1)];

  /** From bays and rows, counted from the corner of the first slot, to metres. */
  function fromSlots(row) {
    const { chain, fromUnit, scale, shift } = site.geometry;
    const side = scale(1, row.rows_rise === "left" ? 1 : -1);
    return chain(scale(1 / row.bays, 1 / row.rows), shift(-0.5, -0.5), side, fromUnit(row));
  }

  /** A step's own letters for this block, unless it has been resized since. */
  function lettersOf(row, slots) {
    const letters = slots?.letters.get(row.name);
    return letters?.length === row.bays * row.rows ? letters : null;
  }

  /** A pixel a slot. */
  function pictureOf(row, letters, palette, pictures) {
    if (!pictures.has(row)) {
      const image = new ImageData(row.bays, row.rows);
      const pixels = new DataView(image.data.buffer);
      for (let slot = 0; slot < letters.length; slot++) {
        const colour = palette[Math.min(letters.charCodeAt(slot) - EMPTY, palette.length - 1)];
        const rgba = parseInt(`${colour.slice(1)}ff`, 16);
        pixels.setUint32(4 * ((slot % row.rows) * row.bays + Math.floor(slot / row.rows)), rgba);
      }
      const canvas = Object.assign(document.createElement("canvas"), { width: row.bays, height: row.rows });
      canvas.getContext("2d").putImageData(image, 0, 0);
      pictures.set(row, canvas);
    }
    return pictures.get(row);
  }

  function paint(context, surface, things, colours) {
    const pixel = surface.metresPerPixel;
    context.imageSmoothingEnabled = false;
    for (const { row, shown, rings } of things) {
      const place = fromSlots(shown);
      const line = (...ends) => ends.map((end) => site.geometry.apply(place, end));
      const own = lettersOf(row, colours.slots);
      if (own || row.slots) {
        const { palette, pictures: kept } = own ? colours.slots : { palette: colours.tiers, pictures };
        surface.frame(context, place);
        context.drawImage(pictureOf(row, own ?? row.slots, palette, kept), 0, 0);
        surface.frame(context);
      } else {
        surface.trace(context, rings);
        Object.assign(context, { fillStyle: colours.unstocked }).fill();
      }
      if (Math.min(row.bay_pitch_m, row.row_pitch_m) >= LEAST_RULED_PX * pixel) {
        const bays = Array.from({ length: row.bays }, (_, bay) => line([bay, 0], [bay, row.rows]));
        const rows = Array.from({ length: row.rows }, (_, at) => line([0, at], [row.bays, at]));
        surface.trace(context, [...bays, ...rows], false);
        Object.assign(context, { strokeStyle: "#17212b33", lineWidth: 1 }).stroke();
      }
      surface.trace(context, rings);
      Object.assign(context, { strokeStyle: INK, lineWidth: 0.75 }).stroke();
      surface.trace(context, [line([0, 0], [0, row.rows])], false);
      const lineWidth = Math.min(4, Math.max(1.5, 2.5 / pixel));
      Object.assign(context, { strokeStyle: colours["first-bay"], lineWidth }).stroke();
    }
    for (const { shown } of things) {
      if (Math.min(shown.length_m, shown.width_m) < 9 * pixel) continue;
      const name = shown.name.length > 16 ? `${shown.name.slice(0, 15)}…` : shown.name;
      surface.tag(name, [shown.x_m, shown.y_m], 0, 1);
      if (shown.length_m < 320 * pixel) continue;
      surface.tag(`bay ${shown.first_bay}, row 1`, site.geometry.apply(fromSlots(shown), [0.5, 0.5]));
    }
  }

  /** The slot at a point, in words. */
  function describe(row, point, slots) {
    const { apply, turn } = site.geometry;
    const [ahead, left] = apply(turn(-row.angle_deg), [point[0] - row.x_m, point[1] - row.y_m]);
    const index = (share, count) => Math.max(0, Math.min(count - 1, Math.floor((share + 0.5) * count)));
    const bay = index(ahead / row.length_m, row.bays);
    const across = index((row.rows_rise === "left" ? left : -left) / row.width_m, row.rows);
    const place = `Block ${row.name}, bay ${row.first_bay + (row.numbering === "odd" ? 2 * bay : bay)}, row ${across + 1}`;
    const own = lettersOf(row, slots);
    if (own) return `${place}: ${slots.categories[own.charCodeAt(bay * row.rows + across) - EMPTY].name.toLowerCase()}`;
    if (!row.slots) return place;
    const tiers = row.slots.charCodeAt(bay * row.rows + across) - EMPTY;
    return `${place}: ${tiers ? `${tiers} tier${tiers > 1 ? "s" : ""}` : "empty"}`;
  }

  /** The steps in which a selection grows, along and across: whole slots for one block. */
  const pitchOf = (things) =>
    things.length === 1 && things[0].kind === "blocks" ? [things[0].row.bay_pitch_m, things[0].row.row_pitch_m] : null;

  site.blocks = { describe, paint, pitchOf, tierColour };
})((window.dockingSite ??= {}));
