// A line's corridor, and what runs on it. A row is a station's place along the corridor.

const linkNumbers = new Map(links.flatMap(({ ends: [a, b] }, link) => [[`${a},${b}`, link], [`${b},${a}`, link]]));

class Corridor {
  constructor(period, line) {
    Object.assign(this, { period, line, stops: lines[line].stops });
    const own = this.stops.slice(1).map((stop, row) => linkNumbers.get(`${this.stops[row]},${stop}`));
    this.tracks = own.map((link) => period.tracks[link]);
    this.km = [0];
    for (const link of own) this.km.push(this.km.at(-1) + data.timetable.km[link]);
    this.span = Math.ceil(HOUR / period.cycle) * period.cycle;
    this.passages = trainsOf(period).flatMap((train, number) => this.passagesOf(train, number));
    this.faults = period.faults.filter((fault) => this.passages.some((passage) => this.atFault(passage, fault).length));
  }

  hasLoop(row) {
    return !this.period.withoutLoop.includes(this.stops[row]);
  }

  isOnSingleTrack(row) {
    return this.tracks[row - 1] === 1 || this.tracks[row] === 1;
  }

  // A train may leave the corridor and join it again. Each piece is repeated for every cycle in which it is in view.
  passagesOf({ run, shift }, train) {
    const pieces = [];
    run.stops.forEach((stop, place) => {
      const row = this.stops.indexOf(stop);
      if (row < 0) return;
      const last = pieces.at(-1)?.at(-1);
      if (last?.place !== place - 1 || Math.abs(last.row - row) !== 1) pieces.push([]);
      pieces.at(-1).push({ stop, row, place, held: run.held[place], calls: callsAt(lines[run.line], stop) });
    });
    const { cycle } = this.period;
    return pieces.filter((piece) => piece.length > 1).flatMap((piece) => {
      const [enters, leaves] = [run.arrival[piece[0].place], run.departure[piece.at(-1).place] + run.turn];
      const passages = [];
      for (let later = modulo(leaves + shift, cycle) - leaves; enters + later <= this.span; later += cycle) {
        const timed = (point) => ({ ...point, arrival: run.arrival[point.place] + later, departure: run.departure[point.place] + later });
        passages.push({ run, train, down: piece[1].row > piece[0].row, points: piece.map(timed) });
      }
      return passages;
    });
  }

  // The points of a passage that break the rule. A fault of a section must share a link with the corridor.
  atFault({ train, points }, { trains, stops }) {
    const own = trains.includes(train) ? points.filter((point) => stops.includes(point.stop)) : [];
    return own.length >= Math.min(stops.length, 2) ? own : [];
  }

  // Where opposing trains are in a loop together, beside single track.
  crossings() {
    return [...this.stops.keys()].filter((row) => this.hasLoop(row) && this.isOnSingleTrack(row)).flatMap((row) => {
      const [downs, ups] = [true, false].map((down) =>
        this.passages.filter((passage) => passage.down === down).flatMap(({ points }) => points.filter((point) => point.row === row)),
      );
      return downs
        .flatMap((down) => ups.map((up) => [Math.max(down.arrival, up.arrival), Math.min(down.departure, up.departure)]))
        .filter(([from, to]) => from <= to && to >= 0 && from <= this.span)
        .map(([from, to]) => ({ row, time: (from + to) / 2 }));
    });
  }
}
