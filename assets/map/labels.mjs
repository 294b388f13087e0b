// Names on the map. Each takes the first free place around its symbol, the most important first, or is left out.
const HEIGHT_PX = 17;
const SIDES = [
  [0, 1],
  [0, -1],
  [1, 0],
  [-1, 0],
  [1, 1],
  [-1, 1],
  [1, -1],
  [-1, -1],
];
const PILLS = { 3: ["#17212b", "#fff"], 4: ["#b84a00", "#fff"] };

const overlap = (one, other) => one[0] < other[2] && other[0] < one[2] && one[1] < other[3] && other[1] < one[3];

function placesOf({ x, y, gap }, width) {
  const around = (east, south, away) => {
    const reach = east && south ? 0.7 * away : away;
    const [middle, level] = [x + east * (reach + width / 2), y + south * (reach + HEIGHT_PX / 2)];
    return [middle - width / 2, level - HEIGHT_PX / 2, middle + width / 2, level + HEIGHT_PX / 2];
  };
  if (!gap) return [around(0, 0, 0)];
  return [gap + 2, gap + 14].flatMap((away) => SIDES.map(([east, south]) => around(east, south, away)));
}

/** A tag is {text, x, y, gap, rank}. With no gap it names the ground that it lies on. Returns those it drew. */
export function paintLabels(context, surface, tags) {
  const inView = tags.filter(({ x, y }) => x > 0 && y > 0 && x < surface.width && y < surface.height);
  const taken = inView.filter(({ gap }) => gap).map(({ x, y, gap }) => [x - gap, y - gap, x + gap, y + gap]);
  const fits = (box) => box[0] >= 0 && box[2] <= surface.width && !taken.some((other) => overlap(box, other));
  const drawn = [];
  Object.assign(context, { font: "600 11.5px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  Object.assign(context, { lineWidth: 3, lineJoin: "round", strokeStyle: "#ffffffdd" });
  for (const tag of inView.filter(({ text }) => text).sort((one, other) => other.rank - one.rank)) {
    const text = tag.text.length > 32 ? `${tag.text.slice(0, 31)}…` : tag.text;
    const box = placesOf(tag, context.measureText(text).width + (tag.gap ? 12 : 2)).find(fits);
    if (!box) continue;
    taken.push(box);
    drawn.push({ text, box });
    const [ground, ink] = PILLS[tag.rank] ?? ["#fffffff0", "#17212b"];
    const middle = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2 + 0.5];
    if (tag.gap) {
      context.beginPath();
      context.roundRect(box[0], box[1], box[2] - box[0], HEIGHT_PX, HEIGHT_PX / 2);
      Object.assign(context, { fillStyle: ground }).fill();
    } else context.strokeText(text, ...middle);
    Object.assign(context, { fillStyle: ink }).fillText(text, ...middle);
  }
  return drawn;
}
