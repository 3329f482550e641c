import type { ButtonHTMLAttributes } from "react";

const RING = "M8 1.75a6.25 6.25 0 1 0 0 12.5a6.25 6.25 0 0 0 0-12.5";

/** Strokes in a square of 16. */
const PATHS = {
  close: "M4 4l8 8M12 4l-8 8",
  component: "M5 2h6v4H5zM1.5 10.5h5v3.5h-5zM9.5 10.5h5v3.5h-5zM7 6l-3 4.5M9 6l3 4.5",
  down: "M4.5 6.5L8 10l3.5-3.5",
  enter: "M9.5 3H13v3.5M13 3L8.5 7.5M11.5 9.5V13H3V4.5h3.5",
  error: `${RING}M6 6l4 4M10 6l-4 4`,
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  help: `${RING}M6.25 6.5a1.75 1.75 0 1 1 2.6 1.5c-.5.3-.85.6-.85 1.2M8 11.25v.1`,
  minus: "M3.5 8h9",
  play: "M4.5 3v10l8.5-5z",
  plus: "M3.5 8h9M8 3.5v9",
  redo: "M10 3l3 3-3 3M13 6H6.5a3.5 3.5 0 0 0 0 7H9",
  right: "M6.5 4.5L10 8l-3.5 3.5",
  server: "M1 5h7v6H1M3.5 5v6M5.75 5v6M12 5a3 3 0 1 0 0 6a3 3 0 0 0 0-6",
  service: "M2.5 2.5h11v5h-11zM8 7.5V14M5.5 11.5L8 14l2.5-2.5",
  stop: "M4 4h8v8H4z",
  trash: "M3 4.5h10M6.5 4.5v-2h3v2M4.5 4.5l.5 9h6l.5-9",
  undo: "M6 3L3 6l3 3M3 6h6.5a3.5 3.5 0 0 1 0 7H7",
  up: "M4.5 9.5L8 6l3.5 3.5",
  warning: "M8 2.25l6.25 11H1.75zM8 6.5v3M8 11.25v.1",
};

export function Icon({ name }: { name: keyof typeof PATHS }) {
  return (
    <svg className={`glyph ${name}`} viewBox="0 0 16 16" aria-hidden><path d={PATHS[name]} /></svg>
  );
}

interface Props extends ButtonHTMLAttributes<HTMLButtonElement> {
  icon: keyof typeof PATHS;
  label: string;
}

export function IconButton({ icon, label, ...more }: Props) {
  return (
    <button type="button" className="icon" aria-label={label} title={label} {...more}>
      <Icon name={icon} />
    </button>
  );
}
