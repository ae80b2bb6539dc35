// Wiring: the four pickers hold the choice, and everything else follows from them.

const pickers = ["line", "station", "origin", "destination"];
const MOST_LINES_ON_A_TRACK = 20;
const NARROW_GAP = 1.5; // pixels, below which the lines of a bundle run together
const NOTHING = { legs: [], keys: [], changes: [], panel: [] };
const chosen = (picker) => (byId(picker).value === "" ? null : Number(byId(picker).value));

let picked = NOTHING;
let frame = null;
const view = new Viewport(byId("map"), () => {
  frame ??= requestAnimationFrame(drawMap);
});

function drawMap() {
  cancelAnimationFrame(frame);
  frame = null;
  view.measure();
  new MapDrawing(view, document.querySelector("[name=mode]:checked").value, picked).render();
}

function readChoice() {
  const [line, station, origin, destination] = pickers.map(chosen);
  if (line !== null) {
    const leg = wholeLines[line];
    return { ...NOTHING, legs: lines[line].runs ? [leg] : [], keys: [leg.board, leg.alight], panel: linePanel(line) };
  }
  if (station !== null) {
    return { ...NOTHING, legs: linesAt(station).map((line) => wholeLines[line]), keys: [station], panel: stationPanel(station) };
  }
  const keys = [origin, destination].filter((end) => end !== null);
  if (keys.length === 1) {
    return { ...NOTHING, keys, panel: [note("Choose the other end of the journey, in the list or on the map.")] };
  }
  if (keys.length === 0) return NOTHING;
  const routes = routesBetween(origin, destination);
  const rides = routes.flatMap((route) => route.stages).flatMap((stage) => stage.rides);
  const legs = new Map(rides.map((leg) => [[leg.line, leg.first, leg.last].join(), leg]));
  const changes = routes.flatMap((route) => route.stages.slice(1).map((stage) => stage.board));
  return { legs: [...legs.values()], keys, changes, panel: journeyPanel(origin, destination, routes) };
}

function choose(choice) {
  for (const picker of pickers) byId(picker).value = choice[picker] ?? "";
  picked = readChoice();
  const hadFocus = byId("details").contains(document.activeElement);
  byId("details").replaceChildren(...picked.panel.filter(Boolean));
  byId("overview").hidden = picked !== NOTHING;
  byId("details").parentElement.scrollTop = 0;
  if (hadFocus) byId("details").parentElement.focus();
  if (picked.legs.length) {
    view.reveal(picked.legs.flatMap(stopsOf).map((station) => view.shape.points[station]), 2.5 / view.shape.gap);
  }
  drawMap();
}

for (const picker of pickers) {
  const kept = picker === "line" || picker === "station" ? [picker] : ["origin", "destination"];
  byId(picker).addEventListener("change", () => choose(Object.fromEntries(kept.map((name) => [name, chosen(name)]))));
}
for (const input of document.querySelectorAll("[name=mode]")) input.addEventListener("change", drawMap);
function choosePeriod(number) {
  byId("period").value = number;
  showView(number);
  choose(Object.fromEntries(pickers.map((name) => [name, chosen(name)])));
}

byId("period")?.addEventListener("change", () => choosePeriod(chosen("period")));
for (const button of document.querySelectorAll("[data-period]")) {
  button.addEventListener("click", () => {
    choosePeriod(Number(button.dataset.period));
    byId("network").scrollIntoView();
  });
}
byId("even")?.addEventListener("change", (event) => view.show(data.shapes[Number(event.target.checked)]));
byId("clear").addEventListener("click", () => choose({}));
document.addEventListener("keydown", (event) => event.key === "Escape" && choose({}));
matchMedia("print").addEventListener("change", drawMap);

document.addEventListener("click", (event) => {
  const onMap = byId("map").contains(event.target);
  const target = event.target.closest("[data-line], [data-station], [data-origin]");
  if (onMap && view.dragged) return;
  if (!target) return void (onMap && picked !== NOTHING && choose({}));
  const [origin, destination] = [chosen("origin"), chosen("destination")];
  const { station } = target.dataset;
  const inTable = target.closest("table");
  if (onMap && station && (origin === null) !== (destination === null)) {
    choose({ origin: origin ?? station, destination: destination ?? station });
  } else {
    choose(target.dataset);
  }
  if (inTable) {
    byId("details").parentElement.focus({ preventScroll: true });
    byId("network").scrollIntoView();
  }
});

// The first view is the one that reads best: evenly spaced if that makes room for the lines, and the trains on each
// track if there are too many lines to tell apart.
function openMap() {
  const gaps = data.shapes.map((shape) => shape.gap * view.scaleFor(boundsOf(shape.points)));
  const tangled = links.some((link) => link.lines > MOST_LINES_ON_A_TRACK) && Math.max(...gaps) < LEAST_GAP_FOR_DOTS;
  const narrow = gaps[0] < (passedStations.size ? LEAST_GAP_FOR_DOTS : NARROW_GAP);
  const even = !tangled && narrow && gaps[1] > 1.5 * gaps[0];
  if (even) byId("even").checked = true;
  if (tangled) document.querySelector("[name=mode][value=trains]").checked = true;
  view.show(data.shapes[Number(even)]);
}

openMap();
choose({});
document.body.dataset.ready = "";
