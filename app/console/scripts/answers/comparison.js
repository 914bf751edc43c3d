// The answer to "Which method is best here?"

import { el } from "../dom.js";
import { card, copyButton, table } from "../parts.js";
import { lineChart, seriesColour, swatch } from "../pictures/charts.js";
import { counted, decimal, duration, labelName, number, percent } from "../words.js";
import { assumption, namesOf, reach, reachLabel, verdict } from "./cascade.js";

const nameOf = (entry) => labelName(entry.method);
const isBehind = (entry) => entry.behind_best.lower > 0;

export function comparisonAnswer({ analysis, result }, graph) {
  const at = (k) => result.entries.filter((entry) => entry.k === k).sort((one, other) => other.spread.mean - one.spread.mean);
  const [best, ...others] = at(analysis.k.at(-1));
  const level = others.filter((entry) => !isBehind(entry)).map(nameOf);
  const next = others.find(isBehind);
  const title = "Each method's spread and time";
  return [
    verdict(
      [`With ${counted(best.k, "seed")}, `, el("strong", nameOf(best)), " spreads furthest: ", reach(best.spread.mean, analysis, graph), "."],
      others.length > 0 &&
        el(
          "p",
          level.length > 0 && ["The cascades cannot tell it from ", namesOf(level), ". "],
          next && ["Next comes ", el("strong", nameOf(next)), `, ${percent(next.behind_best.mean / best.spread.mean)} behind.`],
        ),
      el("p.hint", `Every choice was scored on the same ${counted(result.samples, "cascade")}. `, assumption(analysis.model)),
    ),
    card("Spread against the number of seeds", curves(analysis, result.entries, at)),
    card(title, table(title, ["#Seeds", "Method", "#Spread", "#Behind the best", "#Time to choose", "#Its seeds"], analysis.k.toReversed().flatMap(at).map(row))),
  ];
}

function curves(analysis, entries, at) {
  const line = (_, index) => {
    const own = entries.filter((entry) => entry.method_index === index);
    const side = (name) => own.map(({ spread }) => spread[name] ?? spread.mean);
    return { label: nameOf(own[0]), values: side("mean"), lower: side("lower"), upper: side("upper") };
  };
  const scores = (k) => at(k).map((entry) => `${nameOf(entry)} ${number(entry.spread.mean, 4)}`);
  return lineChart({
    label: "Each method's expected spread against the number of seeds",
    xs: analysis.k,
    lines: analysis.methods.map(line),
    xLabel: "Number of seeds",
    yLabel: reachLabel(analysis),
    caption: "The bands are 95% intervals.",
    describe: (place) => `${counted(analysis.k[place], "seed")}: ${scores(analysis.k[place]).join(" · ")}`,
  });
}

function row(entry) {
  const { spread, behind_best: gap } = entry;
  return [
    number(entry.k),
    el("span.unbroken", swatch(seriesColour(entry.method_index)), nameOf(entry)),
    [decimal(spread.mean, 1), el("small", ` ± ${decimal(spread.upper - spread.mean, 1)}`)],
    entry.best ? el("strong", "best") : isBehind(entry) ? decimal(gap.mean, 1) : "within noise",
    duration(entry.seconds),
    copyButton("Copy", entry.seeds.join("\n"), ".link"),
  ];
}
