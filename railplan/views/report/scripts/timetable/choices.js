// Wiring of the timetable: its period, the corridor of the diagram and the station of the clock.

const PRINT_WIDTH = 900;
const MEANINGS = {
  stays: "call",
  hold: "held beyond the least stay",
  turn: "turn of a trainset",
  single: "single track",
  loop: "station with a loop",
  halt: "no loop",
  crossing: "crossing",
  conflict: "conflict",
};
const periodNumber = () => Number(document.querySelector("[name=timetable-period]:checked")?.value ?? 0);
const timetablePeriod = () => data.timetable.periods[periodNumber()];
const inPeriod = (text) => during(text, { period: timetablePeriod().name });
const printing = matchMedia("print");
const diagramFrame = byId("diagram").parentElement;

function diagramKey({ passages, line, period }) {
  const drawn = [...new Set(passages.map(({ run }) => run.line))].sort((a, b) => a - b);
  const key = ([name, text]) => byId("diagram").querySelector(`.${name}`) && html("span", {}, html("i", { class: name }), text);
  return [
    ...drawn.map(corridorChip),
    ...Object.entries(MEANINGS).map(key),
    !drawn.includes(line) && html("b", {}, `${lines[line].id} has no trains in this period.`),
    drawn.length > 0 && html("span", {}, `All trains repeat after ${minutes(period.cycle / MINUTE)}.`),
  ].filter(Boolean);
}

// The stations stay in view while a wide diagram is scrolled.
function pinStations() {
  byId("diagram-stations").setAttribute("transform", `translate(${printing.matches ? 0 : diagramFrame.scrollLeft})`);
}

function showCorridor() {
  const line = Number(byId("corridor").value);
  const corridor = new Corridor(timetablePeriod(), line);
  new Diagram(corridor, printing.matches ? PRINT_WIDTH : diagramFrame.clientWidth).render(byId("diagram"));
  pinStations();
  byId("diagram-title").textContent = inPeriod(`Time–distance diagram: ${endsOf(lines[line])} (${lines[line].id})`);
  byId("diagram-key").replaceChildren(...diagramKey(corridor));
  byId("diagram-faults").replaceChildren(...corridor.faults.map(({ message }) => html("li", {}, message)));
}

function drawClock() {
  const calls = callsIn(timetablePeriod(), Number(byId("clock-station").value));
  new Clock(calls, printing.matches ? PRINT_WIDTH : byId("clock").clientWidth).render(byId("clock"));
}

function showStation() {
  const station = Number(byId("clock-station").value);
  const calls = callsIn(timetablePeriod(), station);
  drawClock();
  byId("clock-title").textContent = inPeriod(`Station clock: ${nameOf(station)}`);
  byId("calling").textContent = `The station has ${counted(calls.length / 2, "line")}.`;
  byId("calls").tBodies[0].replaceChildren(...callRows(calls));
  byId("calls").querySelector("[aria-sort]")?.removeAttribute("aria-sort");
}

function showTimetable() {
  document.querySelectorAll(".period-tables").forEach((tables, number) => (tables.hidden = number !== periodNumber()));
  showCorridor();
  showStation();
}

function redrawTimetable() {
  showCorridor();
  drawClock();
}

for (const input of document.querySelectorAll("[name=timetable-period]")) input.addEventListener("change", showTimetable);
byId("corridor").addEventListener("change", showCorridor);
byId("clock-station").addEventListener("change", showStation);
diagramFrame.addEventListener("scroll", pinStations);
printing.addEventListener("change", redrawTimetable);
addEventListener("resize", redrawTimetable);

byId("timetable").addEventListener("click", (event) => {
  const { corridor, clock } = event.target.closest("[data-corridor], [data-clock]")?.dataset ?? {};
  if (!corridor && !clock) return;
  const picker = byId(corridor ? "corridor" : "clock-station");
  picker.value = corridor ?? clock;
  picker.dispatchEvent(new Event("change"));
  picker.focus({ preventScroll: true });
  picker.closest("figure").scrollIntoView({ block: "nearest" });
});

showTimetable();
