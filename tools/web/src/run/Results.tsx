// The results of the latest run, beside those of the run before.
import { useEffect, useRef, useSyncExternalStore } from "react";
import { clear } from "../../../../oopdes/report/page/plot/chart.js";
import type { Outcome } from "../state/runner";
import { addResults, type Column } from "./sections";
import { pointOf, studyIn } from "./study";

const darkness = matchMedia("(prefers-color-scheme: dark)");

function watchDarkness(onChange: () => void): () => void {
  darkness.addEventListener("change", onChange);
  return () => darkness.removeEventListener("change", onChange);
}

function headingOf(name: string, { options: { set, sweep, method } }: Outcome): string {
  const settings = Object.entries({ ...set, ...sweep }).map(entry => entry.join(" = "));
  return [name, ...method ? [method] : [], ...settings].join(" · ");
}

function columnsOf(latest: Outcome, before: Outcome | null, chosen: number | null): Column[] {
  const point = pointOf(latest, chosen);
  if (!point) return [];
  const now = { heading: headingOf("This run", latest), study: studyIn(latest), point };
  const study = before && studyIn(before);
  const like = study?.points.find(({ label }) => label === point.label) ?? study?.leading;
  return before && study && like
    ? [now, { heading: headingOf("The run before", before), study, point: like }] : [now];
}

interface Props { latest: Outcome; before: Outcome | null; chosen: number | null }

export function Results({ latest, before, chosen }: Props) {
  const host = useRef<HTMLDivElement>(null);
  // Plots take their colours when they are drawn.
  const isDark = useSyncExternalStore(watchDarkness, () => darkness.matches);
  useEffect(() => {
    const element = host.current;
    if (!element) return;
    addResults(element, columnsOf(latest, before, chosen));
    element.style.minHeight = "";
    return () => {
      // While it is empty, the pane would scroll up.
      element.style.minHeight = `${element.offsetHeight}px`;
      clear(element);
    };
  }, [latest, before, chosen, isDark]);
  return <div ref={host} className="results" role="region" aria-label="Results"
              data-run={latest.number} />;
}
