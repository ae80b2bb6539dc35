// A station's hour as a clock, with arrivals inside the ring and departures outside, and as a table.

const RING = 24; // its width
const ARROW = 11;
const SPOKE_ROW = 11;
const MOST_TIMES = 4; // in one cell of the table

// Each line and direction that calls. A train has no arrival where it begins, and no departure where it ends.
function callsIn(period, station) {
  return period.runs.filter((run) => callsAt(lines[run.line], station)).map((run) => {
    const place = run.stops.indexOf(station);
    const arrival = place > 0 ? { time: run.arrival[place], end: run.stops[0] } : null;
    const departure = place < run.stops.length - 1 ? { time: run.departure[place], end: run.stops.at(-1) } : null;
    return { run, arrival, departure };
  });
}

// The times at which a call comes round, until its minutes repeat.
function timesOf({ interval }, { time }) {
  let span = HOUR;
  while (span % interval) span += HOUR;
  return multiples(interval, span).map((shift) => modulo(time, interval) + shift);
}

function callRows(calls) {
  const timeCell = (run, event) => {
    const times = event ? timesOf(run, event) : [];
    const texts = times.map((time) => (HOUR % run.interval ? cycleTime(time) : `:${minuteText(time)}`));
    const text = texts.length > MOST_TIMES ? `${texts[0]} ${texts[1]} …` : texts.join(" ");
    return html("td", { class: "number times", "data-value": event ? times[0] % HOUR : "inf" }, text || "–");
  };
  const firstMinute = ({ run, arrival, departure }) => timesOf(run, departure ?? arrival)[0] % HOUR;
  const row = ({ run, arrival, departure }) =>
    html(
      "tr",
      {},
      html("td", {}, corridorChip(run.line)),
      [arrival, departure].map((event) => html("td", {}, event ? nameOf(event.end) : "–")),
      [arrival, departure].map((event) => timeCell(run, event)),
      html("td", { class: "number", "data-value": run.interval }, amount(run.interval / MINUTE)),
    );
  return [...calls].sort((a, b) => firstMinute(a) - firstMinute(b)).map(row);
}

class Clock {
  constructor(calls, room) {
    this.calls = calls;
    const isRoomy = room > 480;
    this.radius = isRoomy ? 190 : 150; // inside the ring
    this.outside = isRoomy ? 112 : 62;
  }

  render(element) {
    const half = this.radius + RING + this.outside;
    element.replaceChildren();
    filled(element, { viewBox: `${-half} ${-half} ${2 * half} ${2 * half}` }, [this.dial(), this.spokes("arrival"), this.spokes("departure")]);
  }

  dial() {
    const middle = this.radius + RING / 2;
    const mark = (minute) => {
      const angle = (minute * Math.PI) / 30;
      const [x, y] = [middle * Math.sin(angle), -middle * Math.cos(angle)];
      return minute % 5 ? svg("circle", { class: "tick", cx: x, cy: y, r: 1 }) : svg("text", { class: "numeral", x, y }, minuteText(minute * MINUTE));
    };
    return [
      svg("circle", { class: "ring", r: middle, "stroke-width": RING }),
      ...multiples(1, 60).map(mark),
      svg("text", { class: "middle" }, this.calls.length ? "arrivals" : "No train calls here."),
    ];
  }

  // The trains of one minute share a spoke, so a hub's labels need not move away from their minutes.
  spokes(kind) {
    const byMinute = multiples(1, 60).map(() => []);
    for (const { run, [kind]: event } of this.calls.filter((call) => call[kind])) {
      for (const time of timesOf(run, event)) byMinute[Math.floor((time % HOUR) / MINUTE)].push({ run, time, end: event.end });
    }
    return byMinute.map((trains, minute) => {
      if (!trains.length) return null;
      // Spokes converge, so one may reach further in if its neighbours are further off.
      const apart = [1, 2, 3].find((step) => [step, -step].some((way) => byMinute[modulo(minute + way, 60)].length)) ?? 4;
      const inside = this.radius - Math.max(36, SPOKE_ROW / ((apart * Math.PI) / 30));
      return this.spoke(kind, minute, trains, kind === "arrival" ? inside : this.outside);
    });
  }

  spoke(kind, minute, trains, room) {
    const isArrival = kind === "arrival";
    const flip = minute < 30 ? 1 : -1; // keeps the text upright
    const way = isArrival ? -flip : flip;
    const at = (distance) => flip * (this.radius + (isArrival ? 0 : RING)) + way * distance;
    const words = (distance, ...parts) => svg("text", { x: at(distance), "text-anchor": way > 0 ? "start" : "end" }, parts);
    const ids = trains.map(({ run }) => fitted(lines[run.line].id, "700 11px", 48));
    const widths = ids.map((id) => textWidth(id, "700 11px") + 3);
    const needed = widths.reduce((sum, width) => sum + width + ARROW, 2);
    let used = 2;
    const marks = trains.map(({ run, time, end }, place) => {
      // Where a spoke is too short for all ids, every train still has its arrow.
      const isNamed = used + widths[place] + ARROW * (trains.length - place) <= room;
      const name = trains.length === 1 ? fitted(nameOf(end), "11px", room - needed - 3) : "";
      const { colour } = lines[run.line];
      const arrow = svg("path", { d: `M${at(used)} -4.5v9L${at(used + ARROW - 3)} 0z`, stroke: colour, fill: HOUR % run.interval ? "#fff" : colour });
      const label = isNamed && words(used + ARROW, svg("tspan", { class: "id" }, ids[place]), name && ` ${name}`);
      used += ARROW + (isNamed ? widths[place] : 0);
      const text = `${runName(run)} ${isArrival ? "arrives" : "leaves"} at :${minuteText(time)}`;
      return svg("g", { class: kind }, tooltip(text), arrow, label);
    });
    return svg("g", { transform: `rotate(${6 * minute - 90 * flip})` }, marks);
  }
}
