// The plan, as payload.py wrote it.

const data = JSON.parse(byId("data").textContent);
const { stations, links, lines } = data;

async function unpacked({ kind, data: text }) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new { u2: Uint16Array, f4: Float32Array }[kind](await new Response(stream).arrayBuffer());
}

for (const { arrays: packed = {} } of data.views) {
  await Promise.all(Object.keys(packed).map(async (name) => (packed[name] = await unpacked(packed[name]))));
}

// A view is the whole plan, or one period of a day. The whole of a day shows the journeys of its busiest period.
let shown, journeys, arrays;
function showView(number) {
  shown = data.views[number];
  journeys = shown.arrays ? shown : data.views[data.journeyView];
  ({ arrays } = journeys);
  for (const kind of ["stations", "links", "lines"]) {
    data[kind].forEach((item, index) => Object.assign(item, shown[kind][index]));
  }
}
showView(0);

const endsOf = (line) => `${stations[line.stops[0]].name} – ${stations[line.stops.at(-1)].name}`;
const callsAt = (line, station) => line.stops.includes(station) && !line.passes.includes(station);
const linesAt = (station) => [...lines.keys()].filter((line) => lines[line].runs && callsAt(lines[line], station));
const linesPassing = (station) => [...lines.keys()].filter((line) => lines[line].runs && lines[line].passes.includes(station));
const passedStations = new Set(lines.flatMap((line) => line.passes));

// Times are the same both ways, so only the upper triangle is stored.
function pairTime(name, origin, destination) {
  const [low, high] = [Math.min(origin, destination), Math.max(origin, destination)];
  return arrays[name][(low * (2 * stations.length - low - 1)) / 2 + high - low - 1];
}

// `first` and `last` are places along the line, in the line's own order.
function legOf(line, board, alight) {
  const { stops, arrival, departure } = lines[line];
  const [first, last] = [stops.indexOf(board), stops.indexOf(alight)].sort((a, b) => a - b);
  return { line, board, alight, first, last, minutes: arrival[last] - departure[first] };
}

const wholeLines = lines.map(({ stops }, line) => legOf(line, stops[0], stops.at(-1)));
const runningLines = () => wholeLines.filter((leg) => lines[leg.line].runs);
const stopsOf = (leg) => lines[leg.line].stops.slice(leg.first, leg.last + 1);
const callsOf = (leg) => stopsOf(leg).filter((stop) => !lines[leg.line].passes.includes(stop));

// With waiting, passengers take the first suitable train of several lines. Without, they ride the line of their route.
function stageOf(line, board, alight) {
  const stage = { board, alight, wait: null, rides: [] };
  if (!arrays.taken_line) return { ...stage, rides: [legOf(line, board, alight)] };
  const [low, high] = [Math.min(board, alight), Math.max(board, alight)];
  arrays.taken_line.forEach((taken, row) => {
    if (arrays.taken_low[row] !== low || arrays.taken_high[row] !== high) return;
    stage.wait = arrays.taken_wait[row];
    stage.rides.push({ ...legOf(taken, board, alight), share: arrays.taken_share[row] });
  });
  return stage;
}

function routesBetween(origin, destination) {
  const routes = [];
  let end = 0;
  arrays.leg_count.forEach((count, route) => {
    end += count;
    if (arrays.origin[route] !== origin || arrays.alight[end - 1] !== destination) return;
    const stages = [];
    for (let leg = end - count; leg < end; leg++) {
      stages.push(stageOf(arrays.line[leg], stages.at(-1)?.alight ?? origin, arrays.alight[leg]));
    }
    routes.push({ passengers: arrays.passengers[route], stages });
  });
  return routes.sort((a, b) => b.passengers - a.passengers);
}
