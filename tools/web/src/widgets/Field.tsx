// The rows of a form. A value is the model's until the user types, and counts on Enter or leaving.
import { type KeyboardEvent, type ReactNode, useId, useRef, useState } from "react";
import { messageOf } from "../server/api";

/** Runs an edit, and keeps the reason if it is refused. */
function useAttempt() {
  const [error, setError] = useState<string | null>(null);
  const attempt = (work: Promise<unknown>) => work.then(
    () => { setError(null); return true; },
    (failure: unknown) => { setError(messageOf(failure)); return false; });
  return { error, attempt, forget: () => setError(null) };
}

interface RowProps { id: string; label: string; error: string | null; children: ReactNode }

function Row({ id, label, error, children }: RowProps) {
  return (
    <div className="row">
      <label htmlFor={id} title={label}>{label}</label>
      <div className="entry">{children}</div>
      {error && <p className="complaint" role="alert">{error}</p>}
    </div>
  );
}

interface FieldProps {
  label: string;
  value: string;
  placeholder?: string;
  focusName?: string;
  onCommit: (text: string) => Promise<unknown>;
  children?: ReactNode;
}

export function Field({ label, value, placeholder, focusName, onCommit, children }: FieldProps) {
  const id = useId();
  const [typed, setTyped] = useState<string | null>(null);
  const sent = useRef<string | null>(null);
  const { error, attempt, forget } = useAttempt();

  function revert() {
    setTyped(null);
    forget();
  }

  async function commit() {
    if (typed === null || typed === sent.current) return;
    if (typed.trim() === value) {
      revert();
      return;
    }
    sent.current = typed;
    if (await attempt(onCommit(typed.trim()))) setTyped(now => now === typed ? null : now);
    sent.current = null;
  }

  function onKeyDown(event: KeyboardEvent) {
    const isSaving = event.key === "s" && (event.ctrlKey || event.metaKey);
    if (event.key === "Enter" || isSaving) void commit();
    if (event.key === "Escape" && typed !== null) {
      event.stopPropagation();
      revert();
    }
  }

  return (
    <Row id={id} label={label} error={error}>
      <input id={id} value={typed ?? value} placeholder={placeholder} spellCheck={false}
             autoComplete="off" aria-invalid={error !== null} data-focus={focusName}
             data-settled={typed === null} onKeyDown={onKeyDown} onBlur={() => void commit()}
             onChange={({ target }) => setTyped(target.value)} />
      {children}
    </Row>
  );
}

interface ChoiceProps {
  label: string;
  value: string;
  /** Values and their texts. */
  options: [string, string][];
  title?: string;
  focusName?: string;
  onChoose: (value: string) => Promise<unknown>;
}

export function Choice({ label, value, options, title, focusName, onChoose }: ChoiceProps) {
  const id = useId();
  const [pending, setPending] = useState<string | null>(null);
  const { error, attempt } = useAttempt();

  async function choose(chosen: string) {
    setPending(chosen);
    await attempt(onChoose(chosen));
    setPending(now => now === chosen ? null : now);
  }

  return (
    <Row id={id} label={label} error={error}>
      <select id={id} value={pending ?? value} title={title} data-focus={focusName}
              onChange={({ target }) => void choose(target.value)}>
        {options.map(([option, text]) => <option key={option} value={option}>{text}</option>)}
      </select>
    </Row>
  );
}

export function Group({ title, children }: { title: string; children: ReactNode }) {
  return <section className="form-group" aria-label={title}><h3>{title}</h3>{children}</section>;
}

interface CardProps { title: string; tool?: ReactNode; children?: ReactNode }

export function Card({ title, tool, children }: CardProps) {
  return (
    <div className="card" role="group" aria-label={title}>
      <header><span>{title}</span>{tool}</header>
      {children}
    </div>
  );
}
