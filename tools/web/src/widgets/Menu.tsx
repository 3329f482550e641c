// A button that opens a list of choices.
import { type KeyboardEvent, type ReactNode, useEffect, useLayoutEffect, useRef, useState }
  from "react";
import { Icon } from "./Icon";

const MARGIN = 8;
const STEPS: Record<string, number> = { ArrowDown: 1, ArrowUp: -1 };

/** On the side of its button that has more room. It is fixed, so no pane cuts it off. */
function placeBeside(list: HTMLElement, button: DOMRect): void {
  const [above, below] = [button.top, innerHeight - button.bottom];
  list.style.maxHeight = `${Math.max(above, below) - 2 * MARGIN}px`;
  list.style.left = `${Math.min(button.left, innerWidth - list.offsetWidth - MARGIN)}px`;
  if (below >= above) list.style.top = `${button.bottom + 4}px`;
  else list.style.bottom = `${innerHeight - button.top + 4}px`;
}

function moveWithin(list: HTMLElement, event: KeyboardEvent): void {
  const items = [...list.querySelectorAll<HTMLElement>("[role=menuitem]")];
  const index = items.findIndex(item => item === document.activeElement);
  const step = STEPS[event.key];
  const inTurn = [...items.slice(index + 1), ...items];
  const next = step !== undefined ? items.at((Math.max(index, -step) + step) % items.length)
    : /^\w$/.test(event.key) && !event.ctrlKey && !event.metaKey
      ? inTurn.find(item => item.textContent.toLowerCase().startsWith(event.key)) : undefined;
  if (next) event.preventDefault();
  next?.focus();
}

interface Props {
  label: string;
  className?: string;
  focusName?: string;
  onOpen?: () => void;
  children: ReactNode;
}

export function Menu({ label, className, focusName, onOpen, children }: Props) {
  const [isOpen, setOpen] = useState(false);
  const button = useRef<HTMLButtonElement>(null);
  const list = useRef<HTMLDivElement>(null);

  useLayoutEffect(() => {
    if (list.current && button.current) {
      placeBeside(list.current, button.current.getBoundingClientRect());
    }
  });
  useEffect(() => {
    const first = list.current?.querySelector<HTMLElement>("[role=menuitem]");
    if (isOpen) (first ?? list.current)?.focus();
  }, [isOpen]);

  function close() {
    setOpen(false);
    button.current?.focus();
  }

  function onKeyDown(event: KeyboardEvent<HTMLElement>) {
    if (event.key !== "Escape") {
      moveWithin(event.currentTarget, event);
      return;
    }
    event.stopPropagation();
    close();
  }

  return (
    <div className="menu" onBlur={({ currentTarget, relatedTarget }) => {
      if (!currentTarget.contains(relatedTarget)) setOpen(false);
    }}>
      <button ref={button} className={className} aria-haspopup="menu" aria-expanded={isOpen}
              data-focus={focusName} onClick={() => { if (!isOpen) onOpen?.(); setOpen(!isOpen); }}>
        {label}<Icon name="down" />
      </button>
      {isOpen && (
        <div ref={list} role="menu" aria-label={label} tabIndex={-1} onKeyDown={onKeyDown}
             onClick={close}>
          {children}
        </div>
      )}
    </div>
  );
}

export function MenuHeading({ children }: { children: ReactNode }) {
  return <div className="menu-heading" role="presentation">{children}</div>;
}

interface ItemProps {
  title: string;
  aside?: string;
  note?: string;
  depth?: number;
  onChoose: () => void;
}

export function MenuItem({ title, aside, note, depth = 0, onChoose }: ItemProps) {
  return (
    <button role="menuitem" tabIndex={-1} aria-label={title} onClick={onChoose}
            style={{ paddingLeft: 10 + 14 * depth }}>
      <span className="title">{title}</span>
      {aside && <span className="aside">{aside}</span>}
      {note && <span className="about">{note}</span>}
    </button>
  );
}
