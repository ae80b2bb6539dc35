// The time–distance diagram of a corridor: stations down, at their distances, and time across.

const LABEL_ROW = 15;
const MARGIN = 40; // above and below the stations, for the times and the turns
const LEAST_MINUTE = 5; // pixels
const PIXELS_A_TRAIN = 8; // at least, at the busiest station

// The nearest places to these rising ones that are `gap` apart. Labels that crowd each other move as one group.
function spreadOut(places, gap) {
  const groups = [];
  places.forEach((place, index) => {
    const group = { start: place - index * gap, count: 1 };
    while (groups.length && groups.at(-1).start > group.start) {
      const { start, count } = groups.pop();
      group.start = (start * count + group.start * group.count) / (count + group.count);
      group.count += count;
    }
    groups.push(group);
  });
  const starts = groups.flatMap(({ start, count }) => Array(count).fill(start));
  return starts.map((start, index) => clamp(start, places[0], places.at(-1) - (places.length - 1) * gap) + index * gap);
}

class Diagram {
  constructor(corridor, room) {
    const { stops, km, span, period } = corridor;
    this.corridor = corridor;
    this.showsKm = room > 600;
    this.nameWidth = Math.min(Math.max(...stops.map((stop) => textWidth(nameOf(stop), "12px"))) + 1, room / 4, 170);
    this.left = this.nameWidth + (this.showsKm ? 76 : 42);
    const trainsAt = (stop) => period.runs.reduce((sum, run) => sum + (run.stops.includes(stop) ? span / run.interval : 0), 0);
    const wanted = Math.max((LEAST_MINUTE * span) / MINUTE, PIXELS_A_TRAIN * Math.max(...stops.map(trainsAt)));
    this.right = Math.max(room - 18, this.left + wanted);
    const height = Math.max(clamp(50 * stops.length, 300, 720), 2 * LABEL_ROW * stops.length);
    this.ys = km.map((own, row) => MARGIN + height * (km.at(-1) ? own / km.at(-1) : row / (km.length - 1)));
    [this.width, this.height] = [this.right + 18, height + 2 * MARGIN];
    this.written = [];
  }

  x(time) {
    return this.left + ((this.right - this.left) * time) / this.corridor.span;
  }

  path(points) {
    return `M${points.map(({ row, arrival, departure }) => `${this.x(arrival)} ${this.ys[row]}H${this.x(departure)}`).join("L")}`;
  }

  render(element) {
    const { passages, line } = this.corridor;
    const [own, others] = [true, false].map((isOwn) => passages.filter(({ run }) => (run.line === line) === isOwn));
    const box = { x: this.left, width: this.right - this.left, height: this.height };
    const crossings = this.corridor.crossings().map((crossing) => this.crossing(crossing));
    const minuteLabels = own.flatMap((passage) => this.minuteLabels(passage));
    const lineLabels = [...own, ...others].map((passage) => this.lineLabel(passage));
    const trains = [...others, ...own].map((passage) => this.train(passage));
    element.replaceChildren();
    filled(element, { viewBox: `0 0 ${this.width} ${this.height}`, width: this.width, height: this.height }, [
      this.grid(),
      svg("clipPath", { id: "in-view" }, svg("rect", box)),
      svg("g", { "clip-path": "url(#in-view)" }, svg("g", { opacity: 0.4 }, this.conflicts()), trains, crossings, minuteLabels, lineLabels),
      this.stationColumn(),
    ]);
  }

  grid() {
    const { corridor, ys, left, right } = this;
    const band = (row) => svg("rect", { class: "single", x: left, width: right - left, y: ys[row], height: ys[row + 1] - ys[row] });
    const step = this.x(5 * MINUTE) - left > 50 ? 5 * MINUTE : 10 * MINUTE;
    const upright = (time) => svg("path", { class: time % (HOUR / 2) ? "grid" : "grid strong", d: `M${this.x(time)} ${ys[0]}V${ys.at(-1)}` });
    const times = (time) => [12, this.height - 12].map((y) => svg("text", { class: "time", x: this.x(time), y }, cycleTime(time)));
    return [
      ...corridor.tracks.map((tracks, row) => tracks === 1 && band(row)),
      ...multiples(5 * MINUTE, corridor.span + 1).map(upright),
      ...multiples(step, corridor.span + 1).flatMap(times),
      ...ys.map((y, row) => svg("path", { class: corridor.hasLoop(row) ? "grid strong" : "grid halt", d: `M${left} ${y}H${right}` })),
    ];
  }

  // The names, and beside them the tracks with their loops.
  stationColumn() {
    const { corridor, ys } = this;
    const [middle, textEnd] = [this.left - 14, this.left - 38];
    const rails = corridor.tracks.flatMap((tracks, row) =>
      multiples(1, Math.min(tracks, 4)).map((rail, _, all) =>
        svg("path", { class: "rail", d: `M${middle + 4 * rail - 2 * (all.length - 1)} ${ys[row]}V${ys[row + 1]}` }),
      ),
    );
    const labels = spreadOut(ys, LABEL_ROW).map((y, row) => {
      const [stop, hasLoop] = [corridor.stops[row], corridor.hasLoop(row)];
      const mark = hasLoop
        ? svg("rect", { class: "loop", x: middle - 7, y: ys[row] - 4, width: 14, height: 8, rx: 4 })
        : svg("path", { class: "rail", d: `M${middle - 5} ${ys[row]}h10` });
      return svg(
        "g",
        { "data-clock": stop },
        tooltip(`${stations[stop].fullName}, km ${amount(corridor.km[row])}${hasLoop ? "" : ", no loop"}`),
        svg("text", { class: "name", x: this.nameWidth, y }, fitted(nameOf(stop), "12px", this.nameWidth)),
        this.showsKm && svg("text", { class: "km", x: textEnd, y }, amount(corridor.km[row])),
        svg("path", { class: "grid strong", d: `M${textEnd + 3} ${y}L${middle - 8} ${ys[row]}` }),
        mark,
      );
    });
    const backing = svg("rect", { fill: "#fff", x: -1, y: 22, width: this.left, height: this.height - 44 });
    const unit = this.showsKm && svg("text", { class: "km", x: textEnd, y: MARGIN - 14 }, "km");
    return svg("g", { id: "diagram-stations" }, backing, unit, rails, labels);
  }

  train({ run, points }) {
    const isOwn = run.line === this.corridor.line;
    const [first, last] = [points[0], points.at(-1)];
    const stays = points.filter((point) => point.calls).map((point) => this.path([point]));
    const holds = points.filter((point) => point.held > 0).map((point) => {
      const text = `${lines[run.line].id} is held ${minutes(point.held / MINUTE)} at ${nameOf(point.stop)}`;
      return svg("path", { class: "hold", d: this.path([{ ...point, arrival: point.departure - point.held }]) }, tooltip(text));
    });
    const times = `${nameOf(first.stop)} :${minuteText(first.departure)} – ${nameOf(last.stop)} :${minuteText(last.arrival)}`;
    return svg(
      "g",
      { class: isOwn ? "train own" : "train", "data-corridor": run.line, stroke: lines[run.line].colour },
      tooltip(`${runName(run)}\n${times}`),
      svg("path", { class: "reach", d: this.path(points) }),
      holds,
      svg("path", { class: "run", d: this.path(points) }),
      isOwn && this.turn(run, last),
      svg("path", { class: "stays", d: stays.join("") }),
    );
  }

  turn(run, { row, arrival }) {
    const [from, to] = [this.x(arrival), this.x(arrival + run.turn)];
    const d = `M${from} ${this.ys[row]}A${(to - from) / 2} 16 0 0 ${row ? 0 : 1} ${to} ${this.ys[row]}`;
    return svg("path", { class: "turn", d }, tooltip(`The trainset turns in ${minutes(run.turn / MINUTE)}`));
  }

  crossing({ row, time }) {
    const text = `Crossing at ${nameOf(this.corridor.stops[row])}`;
    return svg("circle", { class: "crossing", cx: this.x(time), cy: this.ys[row], r: 8 }, tooltip(text));
  }

  conflicts() {
    const { corridor } = this;
    const mark = (fault, points) => {
      const [first, last] = [points[0], points.at(-1)];
      const inside = [{ ...first, arrival: first.departure }, ...points.slice(1, -1), { ...last, departure: last.arrival }];
      return svg("path", { class: "conflict", d: this.path(points.length > 1 ? inside : points) }, tooltip(fault.message));
    };
    return corridor.faults.flatMap((fault) =>
      corridor.passages.map((passage) => corridor.atFault(passage, fault)).map((points) => points.length && mark(fault, points)),
    );
  }

  // Whether a text of this width has room here, which it then takes.
  claims(x, y, width) {
    const isClear = (other) => Math.abs(other.x - x) > (other.width + width) / 2 + 2 || Math.abs(other.y - y) > 11;
    const hasRoom = x - width / 2 > this.left && x + width / 2 < this.right && this.written.every(isClear);
    if (hasRoom) this.written.push({ x, y, width });
    return hasRoom;
  }

  // A minute stands beside the train, on the side of the station's line that it leaves to or arrives from.
  minuteLabels({ run, points, down }) {
    return points.filter((point) => point.calls).map(({ row, place, arrival, departure }) => {
      const ends = place === run.stops.length - 1;
      const text = minuteText(ends ? arrival : departure);
      const [width, side] = [textWidth(text, "10px"), down === ends ? -1 : 1];
      const x = ends ? this.x(arrival) + 2 + width / 2 : this.x(departure) - 2 - width / 2;
      const y = this.ys[row] + side * (this.corridor.isOnSingleTrack(row) ? 16 : 10); // clear of a crossing's ring
      const isRoomy = Math.abs(this.ys[row + side] - this.ys[row]) > 20;
      return isRoomy && this.claims(x, y, width) && svg("text", { class: "minute", x, y }, text);
    });
  }

  // Colours repeat, so a train has its line's id, on the longest link where there is room.
  lineLabel({ run, points }) {
    const text = fitted(lines[run.line].id, "700 10px", 70);
    const legs = points.slice(1).map((to, place) => {
      const [x, y] = [this.x(points[place].departure), this.ys[points[place].row]];
      return { x, y, across: this.x(to.arrival) - x, down: this.ys[to.row] - y };
    });
    const place = legs
      .filter((leg) => Math.abs(leg.down) > 14)
      .sort((a, b) => Math.abs(b.down) - Math.abs(a.down))
      .flatMap((leg) => [0.4, 0.65].map((share) => ({ x: leg.x + share * leg.across, y: leg.y + share * leg.down })))
      .find(({ x, y }) => this.claims(x, y, textWidth(text, "700 10px")));
    return place && svg("text", { class: "id", ...place }, text);
  }
}
