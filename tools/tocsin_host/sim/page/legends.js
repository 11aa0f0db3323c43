// The tags and texts that the panel holds for its points.

const NAMELESS = { tag: "", text: "" };

let points = {};

export function takeLegends(legends) {
  points = legends.points;
}

export const legendOf = (number) => points[number] ?? NAMELESS;

export function nameOf(number) {
  const { tag, text } = legendOf(number);
  return `${tag} ${text}`.trim();
}
