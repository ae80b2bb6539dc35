// Which part of the map is on the screen, and the mouse, fingers and keys that change it.

const MOST_ZOOM = 200;
const PRINT_DETAIL = 1.3; // paper takes smaller labels than a screen
const KEY_STEP = 60; // pixels

function boundsOf(points) {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const [left, right, bottom, top] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  return { centre: [(left + right) / 2, (bottom + top) / 2], width: right - left, height: top - bottom };
}

class Viewport {
  constructor(element, onChange) {
    Object.assign(this, { element, onChange, zoom: 1, dragged: false });
    this.measure();
    this.listenToPointers();
    this.listenToKeys();
    new ResizeObserver(() => onChange()).observe(element);
  }

  show(shape) {
    [this.shape, this.whole] = [shape, boundsOf(shape.points)];
    this.fit();
  }

  measure() {
    const { width, height } = this.element.getBoundingClientRect();
    const detail = matchMedia("print").matches ? PRINT_DETAIL : 1;
    [this.width, this.height] = [width, height].map((size) => detail * Math.max(size, 200));
    this.element.setAttribute("viewBox", `0 0 ${this.width} ${this.height}`);
    this.element.classList.toggle("zoomed", this.zoom > 1);
  }

  // Pixels for each unit of the map when these bounds fill the screen, with a margin for labels.
  scaleFor({ width, height }) {
    return Math.min((this.width - Math.min(170, this.width / 4)) / width, (this.height - 64) / height, 1e7);
  }

  get scale() {
    return this.scaleFor(this.whole) * this.zoom;
  }

  toScreen([x, y]) {
    const { scale, centre } = this;
    return [this.width / 2 + (x - centre[0]) * scale, this.height / 2 - (y - centre[1]) * scale];
  }

  sees([x, y]) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  pan(right, down) {
    const { centre, width, height } = this.whole;
    this.centre = [
      clamp(this.centre[0] - right / this.scale, centre[0] - width / 2, centre[0] + width / 2),
      clamp(this.centre[1] + down / this.scale, centre[1] - height / 2, centre[1] + height / 2),
    ];
    this.onChange();
  }

  // Zoom while the screen point (x, y) stays where it is.
  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    const before = this.zoom;
    this.zoom = clamp(before * factor, 1, MOST_ZOOM);
    if (this.zoom === 1) return this.fit();
    const growth = this.zoom / before - 1;
    this.pan((this.width / 2 - x) * growth, (this.height / 2 - y) * growth);
  }

  fit() {
    [this.zoom, this.centre] = [1, this.whole.centre];
    this.onChange();
  }

  // Bring these points into view, zooming in no further than `scale`.
  reveal(points, scale) {
    const bounds = boundsOf(points);
    const zoom = Math.min(this.scaleFor(bounds) * 0.9, Math.max(scale, this.scale)) / this.scaleFor(this.whole);
    if (zoom < 1.5 * this.zoom && points.every((point) => this.sees(this.toScreen(point)))) return;
    if (zoom <= 1) return this.fit();
    [this.zoom, this.centre] = [Math.min(zoom, MOST_ZOOM), bounds.centre];
    this.onChange();
  }

  listenToPointers() {
    const pressed = new Map();
    const place = (event) => {
      const { left, top } = this.element.getBoundingClientRect();
      return [event.clientX - left, event.clientY - top];
    };
    const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    this.element.addEventListener("pointerdown", (event) => {
      if (event.button === 0) pressed.set(event.pointerId, place(event));
      this.dragged = false;
    });
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, (event) => pressed.delete(event.pointerId));
    addEventListener("pointermove", (event) => {
      const [from, to] = [pressed.get(event.pointerId), place(event)];
      if (!from || (!this.dragged && distance(from, to) < 4)) return;
      this.dragged = true;
      this.element.setPointerCapture(event.pointerId);
      const other = [...pressed.values()].find((point) => point !== from);
      pressed.set(event.pointerId, to);
      if (other) this.zoomBy(distance(to, other) / (distance(from, other) || 1), ...other);
      else this.pan(to[0] - from[0], to[1] - from[1]);
    });
    this.element.addEventListener("dblclick", (event) => this.zoomBy(2, ...place(event)));
    const onWheel = (event) => {
      // The plain wheel scrolls the page, until the reader has clicked on the map.
      if (!event.ctrlKey && !event.metaKey && document.activeElement !== this.element) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-clamp(event.deltaY, -30, 30) / 100), ...place(event));
    };
    this.element.addEventListener("wheel", onWheel, { passive: false });
  }

  listenToKeys() {
    const actions = {
      "+": () => this.zoomBy(1.5),
      "=": () => this.zoomBy(1.5),
      "-": () => this.zoomBy(1 / 1.5),
      0: () => this.fit(),
      ArrowLeft: () => this.pan(KEY_STEP, 0),
      ArrowRight: () => this.pan(-KEY_STEP, 0),
      ArrowUp: () => this.pan(0, KEY_STEP),
      ArrowDown: () => this.pan(0, -KEY_STEP),
    };
    this.element.addEventListener("keydown", (event) => {
      if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      actions[event.key]();
    });
    for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["zoom-fit", 0]]) {
      byId(id).addEventListener("click", actions[key]);
    }
  }
}
