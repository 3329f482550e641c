// The edge of a pane that lies to its right or below it.
import type { KeyboardEvent, PointerEvent } from "react";

const STEP = 24;
const LEAST = 160;

interface Props { label: string; isUpright: boolean; size: number; onSize: (size: number) => void }

export function Splitter({ label, isUpright, size, onSize }: Props) {
  const room = () => isUpright ? innerWidth : innerHeight;
  const resize = (wish: number) => onSize(Math.max(LEAST, Math.min(wish, room() - LEAST)));

  function onPointerMove({ currentTarget, pointerId, clientX, clientY }: PointerEvent) {
    if (!currentTarget.hasPointerCapture(pointerId)) return;
    resize(room() - (isUpright ? clientX : clientY));
  }

  function onKeyDown({ key }: KeyboardEvent) {
    if (key === "ArrowLeft" || key === "ArrowUp") resize(size + STEP);
    if (key === "ArrowRight" || key === "ArrowDown") resize(size - STEP);
  }

  return (
    <div className="splitter" role="separator" tabIndex={0} aria-label={label}
         aria-orientation={isUpright ? "vertical" : "horizontal"} aria-valuenow={size}
         onPointerDown={event => event.currentTarget.setPointerCapture(event.pointerId)}
         onPointerMove={onPointerMove} onKeyDown={onKeyDown} />
  );
}
