// Keeps the whole picture in sight, until the user pans or zooms.
import { getViewportForBounds, useReactFlow, useStore } from "@xyflow/react";
import { useCallback, useLayoutEffect, useRef } from "react";
import type { Rect } from "./boxes";

export const LEAST_ZOOM = 0.05;
const MOST_FITTING_ZOOM = 1.1;
/** The buttons that zoom lie to the right. */
const MARGINS = { left: "20px", right: "48px", y: "20px" } as const;

/** A new `scene` is fitted in any case. */
export function useViewport(bounds: Rect, scene: string) {
  const flow = useReactFlow();
  const width = useStore(state => state.width);
  const height = useStore(state => state.height);
  const isReady = useStore(state => state.panZoom !== null);
  const movedIn = useRef<string | null>(null);

  const fit = useCallback(() => {
    movedIn.current = null;
    if (!isReady || width === 0 || height === 0) return;
    void flow.setViewport(
      getViewportForBounds(bounds, width, height, LEAST_ZOOM, MOST_FITTING_ZOOM, MARGINS));
  }, [flow, bounds, width, height, isReady]);

  useLayoutEffect(() => { if (movedIn.current !== scene) fit(); }, [fit, scene]);

  const keep = () => { movedIn.current = scene; };
  return {
    fit,
    keep,
    zoomBy(factor: number) {
      keep();
      void flow.zoomTo(flow.getZoom() * factor);
    },
    reveal(rect: Rect) {
      const { x, y, zoom } = flow.getViewport();
      const [left, top] = [x + rect.x * zoom, y + rect.y * zoom];
      if (left >= 0 && top >= 0 && left + rect.width * zoom <= width &&
          top + rect.height * zoom <= height) return;
      void flow.setCenter(rect.x + rect.width / 2, rect.y + rect.height / 2, { zoom });
    },
  };
}
