import { type ReactNode, type SyntheticEvent, useLayoutEffect, useRef, useState } from "react";
import { createPortal } from "react-dom";
import { messageOf } from "../server/api";

interface Props { title: string; onClose: () => void }

export function Dialog({ title, onClose, children }: Props & { children: ReactNode }) {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    element?.querySelector<HTMLElement>("input, .primary")?.focus();
    // Closing gives the keyboard back to where it was.
    return () => element?.close();
  }, []);
  return createPortal(
    <dialog ref={dialog} aria-label={title} onCancel={onClose}><h2>{title}</h2>{children}</dialog>,
    document.body);
}

interface NameProps extends Props {
  label: string;
  initial: string;
  example?: string;
  note: string;
  action: string;
  /** The dialog stays open if this fails. */
  onName: (name: string) => Promise<void>;
}

export function NameDialog(props: NameProps) {
  const { label, initial, example, note, action, onName, ...dialog } = props;
  const [name, setName] = useState(initial);
  const [error, setError] = useState<string | null>(null);

  function submit(event: SyntheticEvent) {
    event.preventDefault();
    onName(name.trim()).then(dialog.onClose, (failure: unknown) => setError(messageOf(failure)));
  }

  return (
    <Dialog {...dialog}>
      <form onSubmit={submit}>
        <label className="stacked">
          {label}
          <input value={name} required spellCheck={false}
                 placeholder={example && `such as ${example}`}
                 onFocus={({ target }) => target.select()}
                 onChange={({ target }) => setName(target.value)} />
        </label>
        {error ? <p className="complaint" role="alert">{error}</p> : <p className="hint">{note}</p>}
        <footer>
          <button type="button" onClick={dialog.onClose}>Cancel</button>
          <button className="primary">{action}</button>
        </footer>
      </form>
    </Dialog>
  );
}
