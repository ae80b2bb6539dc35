// The panel beside the map: what it says about a line, a station or a journey.

const SHOWN_ROUTES = 12;

const note = (text) => html("p", { class: "note" }, text);
const aside = (text) => text && html("span", { class: "note" }, text);
const during = (text, { period }) => (period ? `${text}, ${period}` : text);
const fact = ([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value));
const facts = (...rows) => html("dl", { class: "facts" }, rows.filter(Boolean).map(fact));
const stationButton = (station) => html("button", { class: "link", "data-station": station }, stations[station].name);
const lineChip = (line) =>
  html("button", { class: "chip", "data-line": line, style: `--colour: ${lines[line].colour}` }, lines[line].id);

function linePanel(index) {
  const line = lines[index];
  const title = html("h3", {}, during(`${line.id}: ${endsOf(line)}`, shown));
  if (!line.runs) return [title, note("It has no trains in this period.")];
  const bar = (arrow, load) => {
    const look = { class: load > line.seats + 0.005 ? "bar over" : "bar", style: `--share: ${percent(load / line.seats)}` };
    return html("div", look, `${arrow} ${amount(load)} (${percent(load / line.seats)})`);
  };
  const [out, back] = line.loads;
  const loadsAfter = (place) =>
    out[place] === back[place] ? [bar("↕", out[place])] : [bar("↓", out[place]), bar("↑", back[place])];
  const calls = callsOf(wholeLines[index]);
  const steps = calls.flatMap((stop, number) => {
    if (number === calls.length - 1) return [stationButton(stop)];
    const stretch = legOf(index, stop, calls[number + 1]);
    const passed = stopsOf(stretch).slice(1, -1).map((station) => stations[station].name);
    const passes = passed.length > 0 && note(`passes ${passed.join(", ")}`);
    return [stationButton(stop), html("div", { style: `--colour: ${line.colour}` }, loadsAfter(stretch.first), passes)];
  });
  return [
    title,
    facts(
      line.service && ["Service", line.service],
      line.headway && ["Runs", line.headway],
      ["Trains each way", line.trains],
      ["Trainsets", amount(line.fleet)],
      ["Length", `${amount(line.km)} km`],
      ["End to end", minutes(wholeLines[index].minutes)],
      ["Load factor", percent(line.loadFactor)],
    ),
    html("h3", {}, `Passengers against ${amount(line.seats)} seats each way`),
    journeys !== shown && note("These are the day's totals. Choose a period to see how full its trains are."),
    html("div", { class: "itinerary" }, steps),
  ];
}

function lineList(title, listed) {
  const item = (line) => html("li", {}, lineChip(line), " ", endsOf(lines[line]), " ", aside(lines[line].headway));
  return [html("h3", {}, title), html("ul", {}, listed.map(item))];
}

function stationPanel(index) {
  const station = stations[index];
  const [calling, passing] = [linesAt(index), linesPassing(index)];
  return [
    html("h3", {}, during(station.fullName, shown)),
    facts(
      ["Trips from here", amount(station.departing)],
      ["Trips to here", amount(station.arriving)],
      ["Transfers", amount(station.transfers)],
      [`Calls ${shown.perPeriod}, each way`, amount(station.trains)],
    ),
    ...lineList(`${counted(calling.length, "line")} calling`, calling),
    ...(passing.length ? lineList(`${counted(passing.length, "line")} passing`, passing) : []),
  ];
}

function stageSteps({ alight, wait, rides }) {
  const train = rides.length > 1 ? `the first train of ${rides.length} lines` : "the train";
  const ride = ({ line, minutes: time, share }) => {
    const taken = rides.length > 1 ? `, taken by ${Math.round(100 * share)}%` : "";
    const choice = wait !== null && aside(` ${journeys.lines[line].headway}${taken}`);
    return html("div", { style: `--colour: ${lines[line].colour}` }, lineChip(line), ` ${minutes(time)}`, choice);
  };
  return [wait !== null && note(`wait ${minutes(wait)} for ${train}`), ...rides.map(ride), stationButton(alight)];
}

function itinerary({ passengers, stages }) {
  const transfers = stages.length > 1 ? counted(stages.length - 1, "transfer") : "direct";
  const steps = stages.flatMap((stage, place) => [place > 0 && aside(` change, ${minutes(data.transfer)}`), ...stageSteps(stage)]);
  return [
    html("h3", {}, `${passengers ? counted(passengers, "passenger") : "A quickest route"}, ${transfers}`),
    html("div", { class: "itinerary route" }, stationButton(stages[0].board), steps),
  ];
}

function journeyPanel(origin, destination, routes) {
  const title = html("h3", {}, during(`${stations[origin].name} to ${stations[destination].name}`, journeys));
  if (origin === destination) return [title, note("Choose two different stations.")];
  const [time, ideal] = ["minutes", "ideal"].map((name) => pairTime(name, origin, destination));
  const fromIdeal = `${minutes(Math.abs(time - ideal))} (${percent(Math.abs(time / ideal - 1))})`;
  const passengers = routes.reduce((sum, route) => sum + route.passengers, 0);
  return [
    title,
    facts(
      ["Travel time", minutes(time)],
      ["Ideal time", minutes(ideal)],
      routes.length > 0 && [time < ideal ? "Under the ideal" : "Beyond the ideal", fromIdeal],
      data.baseline && [`Before (${data.baseline})`, minutes(pairTime("before", origin, destination))],
      routes.length > 0 && [`Passengers ${journeys.perPeriod}`, amount(passengers)],
    ),
    ...routes.slice(0, SHOWN_ROUTES).flatMap(itinerary),
    routes.length > SHOWN_ROUTES && note(`And ${routes.length - SHOWN_ROUTES} more, equally quick.`),
    routes.length === 0 && note("The plan has no route between them within the limit on transfers."),
  ];
}
