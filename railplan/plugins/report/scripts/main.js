// Wiring: the four pickers hold the choice, and everything else follows from them.

const pickers = ["line", "station", "origin", "destination"];
const NOTHING = { legs: [], keys: [], changes: [], panel: [] };
const wholeLine = (line) => legOf(line, lines[line].stops[0], lines[line].stops.at(-1));
const chosen = (picker) => (byId(picker).value === "" ? null : Number(byId(picker).value));

let picked = NOTHING;
let frame = null;
const view = new Viewport(byId("map"), stations.map((station) => station.point), () => {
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
    const leg = wholeLine(line);
    return { ...NOTHING, legs: [leg], keys: [leg.board, leg.alight], panel: linePanel(line) };
  }
  if (station !== null) {
    return { ...NOTHING, legs: linesAt(station).map(wholeLine), keys: [station], panel: stationPanel(station) };
  }
  const keys = [origin, destination].filter((end) => end !== null);
  if (keys.length === 1) {
    return { ...NOTHING, keys, panel: [note("Choose the other end of the journey, in the list or on the map.")] };
  }
  if (keys.length === 0) return NOTHING;
  const routes = routesBetween(origin, destination);
  const legs = new Map(routes.flatMap((route) => route.legs).map((leg) => [[leg.line, leg.first, leg.last].join(), leg]));
  const changes = routes.flatMap((route) => route.legs.slice(1).map((leg) => leg.board));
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
    const passed = picked.legs.flatMap((leg) => lines[leg.line].stops.slice(leg.first, leg.last + 1));
    view.reveal(passed.map((station) => stations[station].point), 2.5 / data.roomyGap);
  }
  drawMap();
}

for (const picker of pickers) {
  const kept = picker === "line" || picker === "station" ? [picker] : ["origin", "destination"];
  byId(picker).addEventListener("change", () => choose(Object.fromEntries(kept.map((name) => [name, chosen(name)]))));
}
for (const input of document.querySelectorAll("[name=mode]")) input.addEventListener("change", drawMap);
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

choose({});
document.body.dataset.ready = "";
