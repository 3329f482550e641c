// How the run goes, and what it gives.
import { useEditor } from "../state/editor";
import { PlaceRow } from "../text/PlaceRow";
import { Guard } from "../widgets/Guard";
import { IconButton } from "../widgets/Icon";
import { Results } from "./Results";
import { pointOf, studyIn } from "./study";

const STATES =
  { running: "Running", done: "Done", failed: "The run has failed", stopped: "Stopped" };

function Progress() {
  const { state } = useEditor().runner;
  return (
    <div className={`progress ${state?.state ?? ""}`}>
      <span role="status">{state ? STATES[state.state] : ""}</span>
      {state?.state === "running" && (
        <>
          <progress aria-label="Progress" value={state.fraction ?? undefined} />
          <span className="detail">{state.progress}</span>
        </>
      )}
    </div>
  );
}

function ResultChoice() {
  const { runner } = useEditor();
  const points = runner.latest ? studyIn(runner.latest).points : [];
  if (points.length < 2) return null;
  return (
    <select aria-label="The result to show" value={pointOf(runner.latest, runner.chosen)?.number}
            onChange={({ target }) => runner.choose(Number(target.value))}>
      {points.map(({ number, label }) => <option key={number} value={number}>{label}</option>)}
    </select>
  );
}

function Output() {
  const { state, revisions, latest, before, chosen } = useEditor().runner;
  const isOld = state?.report !== latest?.report;
  // The results have the warnings of the run itself.
  const messages = state?.messages.filter(({ severity, location }) => (
    !state.report || location !== null || severity === "error")) ?? [];
  return (
    <div className="output" tabIndex={0} role="group" aria-label="Output">
      {!state && <p className="empty">Run the model to see its results here.</p>}
      {messages.length > 0 && (
        <ul className="places" aria-label="Messages of the run">
          {messages.map(({ severity, message, location }, i) => (
            <PlaceRow key={i} severity={severity} text={message} location={location}
                      revisions={revisions} />
          ))}
        </ul>
      )}
      {state?.output && (
        <details open={!pointOf(latest, chosen)?.result.measures.length}>
          <summary>What the model has written</summary>
          <pre>{state.output}</pre>
        </details>
      )}
      <div className={isOld ? "old" : ""}>
        {latest && <Results latest={latest} before={before} chosen={chosen} />}
      </div>
    </div>
  );
}

interface Props { isLarge: boolean; onResize: () => void; onClose: () => void }

export function RunPane({ isLarge, onResize, onClose }: Props) {
  const { runner } = useEditor();
  return (
    <section className="run-pane" aria-label="Run">
      <header className="pane-bar">
        <h2>Results</h2>
        <Progress />
        <ResultChoice />
        <IconButton icon={isLarge ? "down" : "up"} onClick={onResize}
                    label={isLarge ? "Make the results smaller" : "Make the results larger"} />
        <IconButton icon="close" label="Close the results" onClick={onClose} />
      </header>
      <Guard subject={runner.state}><Output /></Guard>
    </section>
  );
}
