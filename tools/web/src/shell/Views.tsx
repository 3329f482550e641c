// Three columns: the forms, the picture, and the text above the results. The picture keeps its
// height during a run, since a model of several tiers is tall.
import { useEffect, useState } from "react";
import { Inspector } from "../inspector/Inspector";
import { PicturePane } from "../picture/PicturePane";
import { RunPane } from "../run/RunPane";
import { SettingsPane } from "../run/SettingsPane";
import { useEditor } from "../state/editor";
import { TextPane } from "../text/TextPane";
import { Guard } from "../widgets/Guard";
import { Splitter } from "../widgets/Splitter";
import type { Panes } from "./Toolbar";

interface Props { panes: Panes; onCloseRun: () => void }

export function Views({ panes, onCloseRun }: Props) {
  const { project } = useEditor();
  const [chosenWidth, setWidth] = useState<number | null>(null);
  const [height, setHeight] = useState(Math.round(innerHeight * 0.6));
  const [isLarge, setLarge] = useState(false);
  const { run } = panes;
  const [picture, text] = [panes.picture && !isLarge, panes.text && !isLarge];
  const width = chosenWidth ?? Math.round(innerWidth * (run ? 0.46 : 0.37));

  // Whoever asks for another pane wants to see it.
  useEffect(() => setLarge(false), [panes]);
  useEffect(() => project.shown.revealCursor(), [project, run]);

  return (
    <main className="views">
      <div className="left-side" hidden={!picture && !run}>
        {picture && <Guard subject={project.drawn}><Inspector /></Guard>}
        {run && <SettingsPane />}
      </div>
      {picture && <Guard subject={project.drawn}><PicturePane /></Guard>}
      <div className="right-side" hidden={!text && !run} style={picture ? { width } : { flex: 1 }}>
        {picture && <Splitter label="Width of the text" isUpright size={width} onSize={setWidth} />}
        <TextPane isHidden={!text} />
        {run && (
          <div className="drawer" style={text ? { height } : { flex: 1 }}>
            {text && <Splitter label="Height of the results" isUpright={false} size={height}
                               onSize={setHeight} />}
            <RunPane isLarge={isLarge} onResize={() => setLarge(!isLarge)} onClose={onCloseRun} />
          </div>
        )}
      </div>
    </main>
  );
}
