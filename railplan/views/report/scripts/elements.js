// Building elements and wording numbers. Text only ever enters the page as text nodes.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat().filter(Boolean));
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const byId = (id) => document.getElementById(id);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);

const formats = [0, 1, 2].map((digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits }));
const amount = (value) => formats[value >= 100 ? 0 : value >= 1 ? 1 : 2].format(value);
const minutes = (value) => (Number.isFinite(value) ? `${formats[1].format(value)} min` : "no route");
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
