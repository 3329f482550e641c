import { Dialog } from "../widgets/Dialog";

const KEYS: Record<string, [string, string][]> = {
  Anywhere: [
    ["Ctrl+S", "save"], ["Ctrl+Z", "undo"], ["Ctrl+Shift+Z", "redo"], ["Ctrl+Enter", "run"],
    ["Ctrl+.", "stop the run"], ["Alt+1", "go to the form"], ["Alt+2", "go to the picture"],
    ["Alt+3", "go to the text"], ["Alt+4", "go to the run"],
  ],
  "In the picture": [
    ["Arrows", "select"], ["Enter", "open, or go to the form"], ["Backspace", "come back"],
    ["A", "add"], ["C", "call or bind"], ["F2", "rename"], ["Delete", "delete"],
    ["+ − 0", "zoom, and fit"],
  ],
  "In the text": [
    ["Ctrl+Space", "complete"], ["F12", "go to the declaration"], ["Shift+F12", "list the uses"],
    ["F2", "rename"], ["F8", "next problem"], ["Shift+Alt+F", "format"], ["Ctrl+F", "find"],
    ["Ctrl+/", "comment"], ["Esc, Tab", "leave the text"],
  ],
};

export function Help({ onClose }: { onClose: () => void }) {
  return (
    <Dialog title="Keys" onClose={onClose}>
      <div className="keys">
        {Object.entries(KEYS).map(([place, keys]) => (
          <section key={place}>
            <h3>{place}</h3>
            <dl>
              {keys.map(([key, effect]) => (
                <div key={key}><dt><kbd>{key}</kbd></dt><dd>{effect}</dd></div>
              ))}
            </dl>
          </section>
        ))}
      </div>
      <footer>
        <a href="licences.txt" target="_blank" rel="noreferrer">Licences of the page's libraries</a>
        <button className="primary" onClick={onClose}>Close</button>
      </footer>
    </Dialog>
  );
}
