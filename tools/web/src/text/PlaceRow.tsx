// A row of a list that leads to a place in the text.
import type { Revisions } from "../server/revision";
import type { Location } from "../server/structure";
import { useEditor } from "../state/editor";
import { Icon } from "../widgets/Icon";

interface Props {
  location: Location | null;
  revisions: Revisions;
  text: string;
  severity?: "error" | "warning";
}

export function PlaceRow({ location, revisions, text, severity }: Props) {
  const { project, focus } = useEditor();
  const content = <>{severity && <Icon name={severity} />}<span className="what">{text}</span></>;
  if (!location) return <li className={severity}><div>{content}</div></li>;
  const place = project.placeOf(location, revisions);
  const line = place?.file.text.lineAt(place.span.from).number ?? location.range.start.line + 1;
  const file = place?.file === project.main
    ? "line " : `${decodeURIComponent(location.uri.split("/").at(-1) ?? "")}:`;
  return (
    <li className={severity}>
      <button onClick={() => project.attempt(focus.jumpTo(location, revisions))}>
        {content}<span className="where">{file}{line}</span>
      </button>
    </li>
  );
}
