// Drawing the map. It is drawn afresh in screen pixels for each view, so that widths and labels keep their size.

const WIDEST_GAP = lines.length <= 12 || passedStations.size ? 8 : 4.4; // pixels between neighbouring lines
const LEAST_GAP_FOR_DOTS = 3.2;
const ROW = 12; // pixels for a row of a label
const most = (key) => Math.max(1e-9, ...links.map((link) => link[key]));
const spelt = (points) => points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join(" ");
const tooltip = (text) => svg("title", {}, text);

// `picked` holds `legs` to pick out, and the stations to mark: `keys` (ends) and `changes`.
class MapDrawing {
  constructor(view, mode, picked) {
    Object.assign(this, { view, mode, picked });
    this.most = mode === "flow" || mode === "trains" ? most(mode) : null;
    this.gap = clamp(view.shape.gap * view.scale, 0.6, WIDEST_GAP);
    this.places = view.shape.points.map((point) => view.toScreen(point));
    this.room = new Room(view.width, view.height);
    this.room.mark({ x: view.width - 24, y: 56, width: 48, height: 112 }, SOLID); // the zoom buttons
    this.leaders = svg("g");
    this.anyPicked = picked.legs.length + picked.keys.length > 0;
    this.onRoute = new Set([...picked.keys, ...picked.changes, ...picked.legs.flatMap(stopsOf)]);
    // Picked legs run through the stations' centres, unless they would hide each other there.
    const ridden = picked.legs.map(stopsOf).flatMap((stops) => stops.slice(1).map((stop, at) => [stop, stops[at]].sort().join()));
    this.pickedLegs = picked.legs.map((leg) => ({ ...leg, centred: new Set(ridden).size === ridden.length }));
    this.visible = data.labelOrder.filter((station) => view.sees(this.places[station]));
    this.mostLabels = (view.width * view.height) / 6000;
    this.crowded = this.visible.length > this.mostLabels;
    // With room for it, each line has a dot where it calls. Otherwise a station that some line passes is grey.
    this.platforms = mode === "lines" && this.gap >= LEAST_GAP_FOR_DOTS ? view.shape.platforms : null;
    if (this.platforms) for (const leg of this.pickedLegs) leg.centred = false;
    this.pickedCalls = new Set(picked.legs.flatMap(callsOf));
  }

  render() {
    const strands = this.mode === "lines" && [...this.strands(), ...this.dots(runningLines())];
    const network = svg("g", { class: this.anyPicked ? "faint" : "" }, this.tracks(), strands);
    const picked = svg("g", {}, this.legs(), this.dots(this.pickedLegs));
    const markers = svg("g", {}, this.stationMarkers());
    const layers = this.platforms ? [markers, network, picked, this.leaders] : [network, picked, this.leaders, markers];
    this.view.element.replaceChildren(...layers, svg("g", {}, this.labels()), svg("g", {}, this.badges()));
    byId("legend").replaceChildren(...this.legend());
  }

  // For the modes "flow" and "trains", in which a track's width shows that amount.
  widthFor(value) {
    return Math.max((value / this.most) * clamp(6 * this.gap, this.crowded ? 9 : 14, 22), 0.7);
  }

  linkWidth(link) {
    if (!link.trains) return 1;
    if (this.mode === "lines") return link.lines * this.gap;
    return this.mode === "load" ? clamp(2 * this.gap, 3, 7) : this.widthFor(link[this.mode]);
  }

  radius(station) {
    if (this.platforms) return (this.platforms.widths[station] * this.gap) / 2;
    const radius = clamp(1.5 * this.gap, this.crowded ? 1.8 : 3, 5);
    return ["key", "change"].includes(this.role(station)) ? Math.max(radius + 2, 5) : radius;
  }

  // A place on the screen, from an offset in gaps from a station.
  beside(station, [right, up]) {
    const [x, y] = this.places[station];
    return [x + right * this.gap, y - up * this.gap];
  }

  // Four control points for each stop of a leg. A leg that leaves its line does so at its dot or the station's centre.
  curves({ line, first, last, centred }) {
    const { stops } = lines[line];
    const gap = centred ? 0 : this.gap;
    return this.view.shape.strands[line].slice(first, last + 1).map((offsets, index) => {
      const place = first + index;
      const [x, y] = this.places[stops[place]];
      const points = offsets.map(([right, up]) => [x + right * gap, y - up * gap]);
      const end = this.platforms ? this.beside(stops[place], this.platforms.dots[line][place]) : [x, y];
      if (place === first && first > 0) points.fill(end, 0, 2);
      if (place === last && last < stops.length - 1) points.fill(end, 2);
      return points;
    });
  }

  path(leg) {
    return "M" + this.curves(leg).map(([start, ...rest]) => `${spelt([start])}C${spelt(rest)}`).join("L");
  }

  tracks() {
    return links.map((link) => {
      const ends = link.ends.map((station) => this.places[station]);
      const width = this.linkWidth(link);
      const name = link.ends.map((station) => stations[station].name).join(" – ");
      if (this.mayShow(...ends)) this.room.markStroke(...ends, width, INK);
      if (!link.trains) return svg("path", { class: "track", d: `M${spelt(ends)}` }, tooltip(`${name}: no trains`));
      if (this.mode === "lines") return null;
      const stroke = this.mode === "load" ? data.loadClasses[link.loadClass].colour : data.flowColour;
      const use = `${amount(link.flow)} passengers, ${counted(link.trains, "train")} each way${link.headway ? ` (${link.headway})` : ""}`;
      const text = `${name}: ${use}, load factor ${percent(link.loadFactor)}`;
      return svg("path", { class: "link-use", d: `M${spelt(ends)}`, stroke, "stroke-width": width }, tooltip(text));
    });
  }

  mayShow(from, to) {
    const size = [this.view.width, this.view.height];
    return [0, 1].every((axis) => Math.max(from[axis], to[axis]) > 0 && Math.min(from[axis], to[axis]) < size[axis]);
  }

  strand(kind, leg, width) {
    const line = lines[leg.line];
    const attributes = { class: kind, "data-line": leg.line, stroke: line.colour, "stroke-width": width };
    return svg("path", { ...attributes, d: this.path(leg) }, tooltip(`${line.id}: ${endsOf(line)}`));
  }

  strands() {
    return runningLines().map((leg) => this.strand("strand", leg, this.gap * (this.gap > 1.6 ? 0.8 : 1)));
  }

  legs() {
    const legs = this.pickedLegs;
    if (this.platforms) return legs.map((leg) => this.strand("leg", leg, this.gap * 0.8));
    const width = legs.length > 3 ? Math.max(this.gap * 0.9, 2) : Math.max(this.gap, 4);
    return [
      ...legs.map((leg) => svg("path", { class: "casing", d: this.path(leg), "stroke-width": width + 3 })),
      ...legs.map((leg) => this.strand("leg", leg, width)),
    ];
  }

  dots(legs) {
    if (!this.platforms) return [];
    return legs.flatMap((leg) =>
      callsOf(leg).flatMap((station) => {
        const place = this.beside(station, this.platforms.dots[leg.line][lines[leg.line].stops.indexOf(station)]);
        const look = { class: "call", r: 0.42 * this.gap, "stroke-width": clamp(this.gap / 6, 0.7, 1.2) };
        return this.view.sees(place) ? [svg("circle", { ...look, cx: place[0], cy: place[1] })] : [];
      }),
    );
  }

  role(station) {
    if (this.picked.keys.includes(station)) return "key";
    if (this.picked.changes.includes(station)) return "change";
    if (this.anyPicked && !this.onRoute.has(station)) return "faint";
    const isPassed = this.anyPicked ? !this.pickedCalls.has(station) : this.mode === "lines" && passedStations.has(station);
    return isPassed && !this.platforms ? "passed" : "";
  }

  platform(station) {
    const ends = this.platforms.ends[station].map((offset) => this.beside(station, offset));
    const [width, role] = [2 * this.radius(station), this.role(station)];
    this.room.markStroke(...ends, width, role === "faint" ? INK : SOLID);
    const stroke = (kind, extra) => svg("path", { class: kind, d: `M${spelt(ends)}`, "stroke-width": width + extra });
    const look = { class: `platform ${role}`, "data-station": station };
    return svg("g", look, stroke("rim", 2), stroke("top", 0), tooltip(stations[station].name));
  }

  stationMarkers() {
    return this.visible.toReversed().map((station) => {
      if (this.platforms) return this.platform(station);
      const [[x, y], role, radius] = [this.places[station], this.role(station), this.radius(station)];
      this.room.mark({ x, y, width: 1.6 * radius, height: 1.6 * radius }, role === "faint" ? INK : SOLID);
      const look = { class: `station ${role}`, "stroke-width": clamp(radius / 3, 0.7, 1.5) };
      return svg("circle", { ...look, cx: x, cy: y, r: radius, "data-station": station }, tooltip(stations[station].name));
    });
  }

  labels() {
    const first = [...this.onRoute].filter((station) => this.view.sees(this.places[station]));
    const wanted = new Set([...first, ...this.visible.slice(0, this.mostLabels)]);
    return [...wanted].map((station) => {
      const role = this.role(station);
      const bold = role === "key" || role === "change";
      const distances = (this.crowded ? [3, 7] : [3, 8, 14, 21, 28, 36]).map((extra) => this.radius(station) + extra);
      const boxes = stations[station].labels.flatMap((rows, form) => {
        const width = Math.max(...rows.map((row) => textWidth(row, bold ? "700 12px" : "12px"))) + 3;
        const around = boxesAround(this.places[station], this.places, distances, width, ROW * rows.length);
        return around.map((box) => ({ ...box, rows, extra: box.extra + 0.06 * form }));
      });
      const box = this.room.take(boxes, this.crowded && !this.onRoute.has(station) ? 0.1 : 2);
      const look = { class: `label ${bold ? "key" : role}`, "data-station": station };
      if (!box) return null;
      const top = box.y - (box.height - ROW) / 2;
      const rows = box.rows.map((row, index) => svg("tspan", { x: box.x.toFixed(1), y: (top + ROW * index).toFixed(1) }, row));
      if (box.leader) this.leaders.append(svg("path", { class: `leader ${role}`, d: `M${spelt(box.leader)}` }));
      return svg("text", look, rows);
    });
  }

  // Each line's id, once, on a long link that it shares with few others. Short lines have less choice, so go first.
  badges() {
    const roomy = this.mode === "lines" && !this.crowded && (lines.length < this.mostLabels / 2 || this.gap > 3);
    const legs = this.anyPicked ? this.pickedLegs : roomy ? runningLines() : [];
    return legs
      .toSorted((a, b) => a.last - a.first - (b.last - b.first))
      .map((leg) => {
        const { id, colour } = lines[leg.line];
        const [curves, width, height] = [this.curves(leg), textWidth(id, "700 9px") + 5, 11];
        const boxes = curves.slice(1).flatMap(([[toX, toY]], index) => {
          const [x, y] = curves[index][3];
          return [0.5, 0.3, 0.7, 0.1, 0.9].map((share) => ({
            x: x + (toX - x) * share,
            y: y + (toY - y) * share,
            width: width + 2,
            height: height + 2,
            extra: 0.1 * Math.abs(share - 0.5) + 8 / (Math.hypot(toX - x, toY - y) + 8),
          }));
        });
        const box = this.room.take(boxes, 2);
        if (!box) return null;
        const plate = svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: 3, stroke: colour });
        const transform = `translate(${box.x} ${box.y})`;
        return svg("g", { class: "badge", "data-line": leg.line, transform }, plate, svg("text", {}, id));
      });
  }

  legend() {
    const entry = (style, text) => html("span", {}, html("i", { style }), text);
    const idle = links.some((link) => !link.trains) ? [entry("height: 0; border-top: 1px dashed", "no trains")] : [];
    if (this.mode === "flow" || this.mode === "trains") {
      const top = Number(this.most.toPrecision(1));
      const values = new Set([top / 10, top / 2, top].map(Math.ceil));
      const sample = (value) => entry(`background: ${data.flowColour}; height: ${this.widthFor(value)}px`, amount(value));
      const title = this.mode === "flow" ? `Passengers ${shown.perPeriod}, both directions:` : `Trains ${shown.perPeriod}, each way:`;
      return [title, ...[...values].map(sample), ...idle];
    }
    if (this.mode === "load") {
      const classes = data.loadClasses.filter((_, index) => index < data.loadClasses.length - 1 || links.some((link) => link.loadClass === index));
      const when = data.views.length > 1 ? `, in the fuller direction${shown.period ? "" : " and fullest period"}` : "";
      return [`Passengers over seats${when}:`, ...classes.map(({ name, colour }) => entry(`background: ${colour}`, name)), ...idle];
    }
    if (!passedStations.size) return ["Each strand is a line, and calls at every station on its way.", ...idle];
    const key = (kind, text) => html("span", {}, html("i", { class: kind }), text);
    if (this.platforms) return ["Each strand is a line:", key("strand-key calling", "calls"), key("strand-key", "passes"), ...idle];
    const [calls, passes] = this.anyPicked ? ["a call", "passed"] : ["all lines call", "some pass (zoom in to see which)"];
    return ["Each strand is a line.", key("station-key", calls), key("station-key passed", passes), ...idle];
  }
}
