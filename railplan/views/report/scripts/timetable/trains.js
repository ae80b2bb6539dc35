// The timetable, as timetable.py wrote it. Times are ticks from the start of the cycle.

const MINUTE = data.timetable.minute;
const HOUR = 60 * MINUTE;
const modulo = (value, divisor) => ((value % divisor) + divisor) % divisor;
const multiples = (step, end) => Array.from({ length: Math.ceil(end / step) }, (_, number) => number * step);

const minuteText = (time) => String(modulo(time, HOUR) / MINUTE).replace(/^\d(?!\d)/, "0$&");
const cycleTime = (time) => `${Math.floor(time / HOUR)}:${minuteText(time)}`;
const nameOf = (station) => stations[station].name;
const runName = (run) => `${lines[run.line].id} from ${nameOf(run.stops[0])} to ${nameOf(run.stops.at(-1))}`;
const corridorChip = (line) =>
  html("button", { class: "chip", "data-corridor": line, style: `--colour: ${lines[line].colour}` }, lines[line].id);

// The trains of one cycle, in the order that a fault's `trains` refer to.
const trainsOf = ({ runs, cycle }) => runs.flatMap((run) => multiples(run.interval, cycle).map((shift) => ({ run, shift })));

// The text, cut short if it would be wider. Nothing is left if hardly a letter fits.
function fitted(text, font, width) {
  if (textWidth(text, font) <= width) return text;
  const letters = [...text].slice(0, 60);
  while (letters.length > 2 && textWidth(`${letters.join("")}…`, font) > width) letters.pop();
  return letters.length > 2 ? `${letters.join("").trimEnd()}…` : "";
}
