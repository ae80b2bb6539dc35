// Finding room for labels: a grid of the screen marks what is drawn, and each label takes its emptiest place.

const CELL = 2; // pixels
const FAR = 26; // pixels from its station, beyond which a label gets a leader line
const INK = 1; // a line, which a label may cover at a price
const SOLID = 2; // a station or a label, which it may not

class Room {
  constructor(width, height) {
    this.columns = Math.ceil(width / CELL);
    this.rows = Math.ceil(height / CELL);
    this.cells = new Uint8Array(this.columns * this.rows);
  }

  // The first and last column and row of a box about (x, y).
  span({ x, y, width, height }) {
    return [x - width / 2, x + width / 2, y - height / 2, y + height / 2].map((edge) => Math.floor(edge / CELL));
  }

  mark(box, level) {
    const [left, right, top, bottom] = this.span(box);
    for (let row = Math.max(top, 0); row <= Math.min(bottom, this.rows - 1); row++) {
      for (let column = Math.max(left, 0); column <= Math.min(right, this.columns - 1); column++) {
        const cell = row * this.columns + column;
        this.cells[cell] = Math.max(this.cells[cell], level);
      }
    }
  }

  markStroke([x, y], [toX, toY], width, level) {
    const steps = Math.ceil(Math.hypot(toX - x, toY - y) / Math.max(width / 2, CELL)) || 1;
    const side = width * 0.8;
    for (let step = 0; step <= steps; step++) {
      const share = step / steps;
      this.mark({ x: x + (toX - x) * share, y: y + (toY - y) * share, width: side, height: side }, level);
    }
  }

  // The share of a box that covers lines; Infinity if it covers something solid or leaves the map.
  price(box) {
    const [left, right, top, bottom] = this.span(box);
    if (left < 0 || top < 0 || right >= this.columns || bottom >= this.rows) return Infinity;
    let inked = 0;
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        const level = this.cells[row * this.columns + column];
        if (level === SOLID) return Infinity;
        inked += level;
      }
    }
    return inked / ((right - left + 1) * (bottom - top + 1));
  }

  // Take the cheapest of the boxes, each with its own `extra` price, unless even that costs more than `most`.
  take(boxes, most) {
    let best = null;
    for (const box of boxes) {
      const price = box.extra > most ? Infinity : this.price(box) + box.extra;
      if (price < most) [best, most] = [box, price];
    }
    if (best) this.mark(best, SOLID);
    return best;
  }
}

// Boxes on sixteen sides of a point, at each of these distances. One that seems to name a rival point costs more.
function boxesAround([x, y], rivals, distances, width, height) {
  const edge = (box, point) => [
    clamp(point[0], box.x - width / 2, box.x + width / 2),
    clamp(point[1], box.y - height / 2, box.y + height / 2),
  ];
  const apart = (box, point) => Math.hypot(...edge(box, point).map((value, axis) => value - point[axis]));
  const near = rivals.filter((rival) => Math.hypot(rival[0] - x, rival[1] - y) < width + 2 * distances.at(-1));
  return distances.flatMap((distance) =>
    Array.from({ length: 16 }, (_, side) => {
      const [east, south] = [Math.cos((side * Math.PI) / 8), Math.sin((side * Math.PI) / 8)];
      const box = {
        x: x + east * distance + (clamp(1.6 * east, -1, 1) * width) / 2,
        y: y + south * distance + (clamp(1.2 * south, -1, 1) * height) / 2,
        width,
        height,
      };
      const misleading = near.some((rival) => apart(box, rival) < apart(box, [x, y]));
      const awkward = 0.005 * (distance - distances[0]) + (side % 4 ? 0.012 : 0) + (side % 8 ? 0.004 : 0);
      return { ...box, extra: awkward + (misleading ? 0.15 : 0), leader: (misleading || distance > FAR) && [[x, y], edge(box, [x, y])] };
    }),
  );
}

const ruler = document.createElement("canvas").getContext("2d");
const fontFamily = getComputedStyle(document.body).fontFamily;

function textWidth(text, font) {
  ruler.font = `${font} ${fontFamily}`;
  return ruler.measureText(text).width;
}
