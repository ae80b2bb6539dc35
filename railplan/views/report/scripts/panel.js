// The panel beside the map: what it says about a line, a station or a journey.

const SHOWN_ROUTES = 12;

const note = (text) => html("p", { class: "note" }, text);
const fact = ([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value));
const facts = (...rows) => html("dl", { class: "facts" }, rows.filter(Boolean).map(fact));
const stationButton = (station) => html("button", { class: "link", "data-station": station }, stations[station].name);
const lineChip = (line) =>
  html("button", { class: "chip", "data-line": line, style: `--colour: ${lines[line].colour}` }, lines[line].id);

function linePanel(index) {
  const line = lines[index];
  const bar = (arrow, load) => {
    const look = { class: load > line.seats + 0.005 ? "bar over" : "bar", style: `--share: ${percent(load / line.seats)}` };
    return html("div", look, `${arrow} ${amount(load)} (${percent(load / line.seats)})`);
  };
  const [out, back] = line.loads;
  const loadsAfter = (place) =>
    out[place] === back[place] ? [bar("↕", out[place])] : [bar("↓", out[place]), bar("↑", back[place])];
  const steps = line.stops.flatMap((stop, place) => [
    stationButton(stop),
    place < out.length && html("div", { style: `--colour: ${line.colour}` }, loadsAfter(place)),
  ]);
  return [
    html("h3", {}, `${line.id}: ${endsOf(line)}`),
    facts(
      ["Trains", line.trains],
      ["Length", `${amount(line.km)} km`],
      ["End to end", minutes(line.clock.at(-1) - data.dwell)],
      ["Load factor", percent(line.loadFactor)],
    ),
    html("h3", {}, `Passengers against ${amount(line.seats)} seats each way`),
    html("div", { class: "itinerary" }, steps),
  ];
}

function stationPanel(index) {
  const station = stations[index];
  const serving = linesAt(index);
  return [
    html("h3", {}, station.fullName),
    facts(
      ["Trips from here", amount(station.departing)],
      ["Trips to here", amount(station.arriving)],
      ["Transfers", amount(station.transfers)],
    ),
    html("h3", {}, counted(serving.length, "line")),
    html("ul", {}, serving.map((line) => html("li", {}, lineChip(line), " ", endsOf(lines[line])))),
  ];
}

function itinerary({ passengers, legs }) {
  const transfers = legs.length > 1 ? counted(legs.length - 1, "transfer") : "direct";
  const steps = legs.flatMap((leg, place) => [
    html("div", { style: `--colour: ${lines[leg.line].colour}` }, lineChip(leg.line), ` ${minutes(leg.minutes)}`),
    stationButton(leg.alight),
    place < legs.length - 1 && html("span", { class: "note" }, ` change, ${minutes(data.transfer)}`),
  ]);
  return [
    html("h3", {}, `${passengers ? counted(passengers, "passenger") : "A quickest route"}, ${transfers}`),
    html("div", { class: "itinerary route" }, stationButton(legs[0].board), steps),
  ];
}

function journeyPanel(origin, destination, routes) {
  const title = html("h3", {}, `${stations[origin].name} to ${stations[destination].name}`);
  if (origin === destination) return [title, note("Choose two different stations.")];
  const [time, ideal] = ["minutes", "ideal"].map((name) => pairTime(name, origin, destination));
  const passengers = routes.reduce((sum, route) => sum + route.passengers, 0);
  return [
    title,
    facts(
      ["Travel time", minutes(time)],
      ["Ideal time", minutes(ideal)],
      routes.length > 0 && ["Beyond the ideal", `${minutes(time - ideal)} (${percent(time / ideal - 1)})`],
      data.baseline && [`Before (${data.baseline})`, minutes(pairTime("before", origin, destination))],
      routes.length > 0 && ["Passengers a day", amount(passengers)],
    ),
    ...routes.slice(0, SHOWN_ROUTES).flatMap(itinerary),
    routes.length > SHOWN_ROUTES && note(`And ${routes.length - SHOWN_ROUTES} more, equally quick.`),
    routes.length === 0 && note("The plan has no route between them within the limit on transfers."),
  ];
}
