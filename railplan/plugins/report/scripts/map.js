// Drawing the map. It is drawn afresh in screen pixels for each view, so that widths and labels keep their size.

const WIDEST_GAP = 4.4; // pixels between neighbouring lines
const mostFlow = Math.max(1e-9, ...links.map((link) => link.flow));
const pathThrough = (points) => "M" + points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L");
const tooltip = (text) => svg("title", {}, text);

// `picked` holds `legs` to pick out, and the stations to mark: `keys` (ends) and `changes`.
class MapDrawing {
  constructor(view, mode, picked) {
    Object.assign(this, { view, mode, picked });
    this.gap = clamp(data.roomyGap * view.scale, 0.6, WIDEST_GAP);
    this.places = stations.map((station) => view.toScreen(station.point));
    this.room = new Room(view.width, view.height);
    this.room.mark({ x: view.width - 24, y: 56, width: 48, height: 112 }, SOLID); // the zoom buttons
    this.anyPicked = picked.legs.length + picked.keys.length > 0;
    const passed = picked.legs.flatMap((leg) => lines[leg.line].stops.slice(leg.first, leg.last + 1));
    this.onRoute = new Set([...picked.keys, ...picked.changes, ...passed]);
    this.markers = stations.map((station) => this.markerOf(station));
  }

  render() {
    const network = svg("g", { class: this.anyPicked ? "faint" : "" }, this.tracks(), this.mode === "lines" && this.strands());
    const layers = [network, svg("g", {}, this.legs()), svg("g", {}, this.stationMarkers())];
    this.view.element.replaceChildren(...layers, svg("g", {}, this.labels()), svg("g", {}, this.badges()));
    byId("legend").replaceChildren(...this.legend());
  }

  flowWidth(flow) {
    return Math.max((flow / mostFlow) * clamp(6 * this.gap, 9, 22), 0.7);
  }

  linkWidth(link) {
    if (!link.lines) return 1;
    return { lines: link.lines * this.gap, flow: this.flowWidth(link.flow), load: clamp(2 * this.gap, 3, 7) }[this.mode];
  }

  markerOf({ marker: [x, y, radius] }) {
    if (this.mode !== "lines") return { x: 0, y: 0, radius: clamp(this.gap, 2, 4) };
    return { x: x * this.gap, y: -y * this.gap, radius: Math.max(radius * this.gap, 1.8) };
  }

  corners(line) {
    const gap = this.mode === "lines" ? this.gap : 0;
    return lines[line].strand.map(([at, x, y]) => [this.places[at][0] + x * gap, this.places[at][1] - y * gap]);
  }

  tracks() {
    return links.map((link) => {
      const ends = link.ends.map((station) => this.places[station]);
      const width = this.linkWidth(link);
      const name = link.ends.map((station) => stations[station].name).join(" – ");
      if (this.mayShow(...ends)) this.room.markStroke(...ends, width, INK);
      if (!link.lines) return svg("path", { class: "track", d: pathThrough(ends) }, tooltip(`${name}: no trains`));
      if (this.mode === "lines") return null;
      const stroke = this.mode === "flow" ? data.flowColour : data.loadClasses[link.loadClass].colour;
      const use = `${amount(link.flow)} passengers, ${counted(link.trains, "train")} each way`;
      const text = `${name}: ${use}, load factor ${percent(link.loadFactor)}`;
      return svg("path", { class: "link-use", d: pathThrough(ends), stroke, "stroke-width": width }, tooltip(text));
    });
  }

  mayShow(from, to) {
    const size = [this.view.width, this.view.height];
    return [0, 1].every((axis) => Math.max(from[axis], to[axis]) > 0 && Math.min(from[axis], to[axis]) < size[axis]);
  }

  strand(kind, index, corners, width) {
    const line = lines[index];
    const attributes = { class: kind, "data-line": index, stroke: line.colour, "stroke-width": width };
    return svg("path", { ...attributes, d: pathThrough(corners) }, tooltip(`${line.id}: ${endsOf(line)}`));
  }

  strands() {
    return lines.map((_, line) => this.strand("strand", line, this.corners(line), this.gap * (this.gap > 2 ? 0.8 : 1)));
  }

  legs() {
    const { legs } = this.picked;
    const width = legs.length > 3 ? Math.max(this.gap * 0.9, 2) : Math.max(this.gap, 4);
    const paths = legs.map((leg) => this.corners(leg.line).slice(2 * leg.first, 2 * leg.last));
    return [
      ...paths.map((corners) => svg("path", { class: "casing", d: pathThrough(corners), "stroke-width": width + 3 })),
      ...paths.map((corners, index) => this.strand("leg", legs[index].line, corners, width)),
    ];
  }

  role(station) {
    if (this.picked.keys.includes(station)) return "key";
    if (this.picked.changes.includes(station)) return "change";
    return this.anyPicked && !this.onRoute.has(station) ? "faint" : "";
  }

  stationMarkers() {
    return this.markers.map((marker, station) => {
      const [x, y] = this.places[station];
      const role = this.role(station);
      if (role === "key" || role === "change") marker.radius = Math.max(marker.radius, 5);
      const { radius } = marker;
      this.room.markStroke([x - marker.x, y - marker.y], [x + marker.x, y + marker.y], 2 * radius, role === "faint" ? INK : SOLID);
      const length = Math.hypot(marker.x, marker.y) + radius;
      const degrees = (Math.atan2(marker.y, marker.x) * 180) / Math.PI;
      const shape = { x: -length, y: -radius, width: 2 * length, height: 2 * radius, rx: radius };
      const look = { class: `station ${role}`, "stroke-width": clamp(this.gap / 2.5, 0.7, 1.4) };
      const transform = `translate(${x} ${y}) rotate(${degrees})`;
      return svg("rect", { ...shape, ...look, transform, "data-station": station }, tooltip(stations[station].name));
    });
  }

  labels() {
    const visible = [...new Set([...this.onRoute, ...data.labelOrder])].filter((at) => this.view.sees(this.places[at]));
    const crowded = visible.length > (this.view.width * this.view.height) / 5000;
    return visible.map((station) => {
      const role = this.role(station);
      const bold = role === "key" || role === "change";
      const { label } = stations[station];
      const width = textWidth(label, bold ? "700 12px" : "12px") + 3;
      const boxes = boxesAround(this.places[station], this.markers[station], width, 12);
      const box = this.room.take(boxes, this.onRoute.has(station) ? 2 : crowded ? 0.09 : 0.4);
      const look = { class: `label ${bold ? "key" : role}`, "data-station": station };
      return box && svg("text", { ...look, x: box.x.toFixed(1), y: box.y.toFixed(1) }, label);
    });
  }

  // Each line's id, once, on a link that it shares with few others. Short lines have less choice, so they go first.
  badges() {
    const whole = lines.map((line, index) => ({ line: index, first: 0, last: line.stops.length - 1 }));
    const legs = this.anyPicked ? this.picked.legs : this.mode === "lines" && this.gap > 2 ? whole : [];
    return legs
      .toSorted((a, b) => a.last - a.first - (b.last - b.first))
      .map(({ line, first, last }) => {
        const { id, colour, strand } = lines[line];
        const [corners, width, height] = [this.corners(line), textWidth(id, "700 9px") + 6, 12];
        const boxes = [];
        for (let corner = 2 * first; corner < 2 * last; corner += 2) {
          const [[x, y], [toX, toY]] = corners.slice(corner, corner + 2);
          const inner = -0.2 * Math.hypot(strand[corner][1], strand[corner][2]);
          for (const share of [0.5, 0.35, 0.65, 0.2, 0.8]) {
            const extra = 0.1 * Math.abs(share - 0.5) + 0.1 * inner + 8 / Math.hypot(toX - x, toY - y);
            boxes.push({ x: x + (toX - x) * share, y: y + (toY - y) * share, width: width + 2, height: height + 2, extra });
          }
        }
        const box = this.room.take(boxes, 2);
        if (!box) return null;
        const plate = svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: 3, stroke: colour });
        const transform = `translate(${box.x} ${box.y})`;
        return svg("g", { class: "badge", "data-line": line, transform }, plate, svg("text", {}, id));
      });
  }

  legend() {
    const entry = (style, text) => html("span", {}, html("i", { style }), text);
    const idle = links.some((link) => !link.lines) ? [entry("height: 0; border-top: 1px dashed", "no trains")] : [];
    if (this.mode === "flow") {
      const top = Number(mostFlow.toPrecision(1));
      const sample = (flow) => entry(`background: ${data.flowColour}; height: ${this.flowWidth(flow)}px`, amount(flow));
      return ["Passengers a day, both directions:", ...[top / 10, top / 2, top].map(sample), ...idle];
    }
    if (this.mode === "load") {
      const shown = data.loadClasses.filter((_, index) => index < data.loadClasses.length - 1 || links.some((link) => link.loadClass === index));
      return ["Passengers over seats:", ...shown.map(({ name, colour }) => entry(`background: ${colour}`, name)), ...idle];
    }
    return ["Each strand is a line, and stops at every station that it passes.", ...idle];
  }
}
