// Shows the gallery or a model, as the address says.
import { useEffect, useState } from "react";
import { ask, messageOf } from "../server/api";
import { Editor, EditorContext } from "../state/editor";
import { Folder } from "../state/folder";
import { textExtensions } from "../text/extensions";
import { wishIn } from "./address";
import { WayBack } from "./Banners";
import { Gallery } from "./Gallery";
import { Workbench } from "./Workbench";

interface Screen { folder?: Folder; editor?: Editor; warnings?: string[]; failure?: string }

async function screenFor(hash: string): Promise<Screen> {
  let folder: Folder | undefined;
  try {
    folder = new Folder(await ask("start", {}));
    const wish = wishIn(hash, folder.start.file);
    if (!wish) return { folder };
    const source = await folder.read(wish.file, wish.example);
    return { editor: new Editor(folder, source, textExtensions), warnings: source.warnings };
  } catch (error) {
    return { folder, failure: messageOf(error) };
  }
}

function useScreen(): Screen {
  const [screen, setScreen] = useState<Screen>({});
  useEffect(() => {
    let latest = 0;
    const load = () => {
      const turn = ++latest;
      // The model that is open has to leave its drafts first.
      setScreen({});
      void screenFor(location.hash).then(next => { if (turn === latest) setScreen(next); });
    };
    load();
    addEventListener("hashchange", load);
    return () => removeEventListener("hashchange", load);
  }, []);
  return screen;
}

export function App() {
  const { folder, editor, warnings = [], failure } = useScreen();
  if (editor) {
    return <EditorContext value={editor}><Workbench warnings={warnings} /></EditorContext>;
  }
  if (folder) return <Gallery folder={folder} failure={failure} />;
  return failure && <p className="empty" role="alert">{failure} <WayBack /></p>;
}
