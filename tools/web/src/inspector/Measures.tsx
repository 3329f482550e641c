// What the experiment measures at a component.
import type { ComponentType, Evaluation, Structure } from "../server/structure";
import { useEditor } from "../state/editor";
import { Card, Group } from "../widgets/Field";
import { Menu, MenuHeading, MenuItem } from "../widgets/Menu";
import { RemoveButton } from "./fields";

const USUAL = ["throughput", "utilization", "turnaroundtime"];
const QUANTILES = ["0.95", "0.99"];

function measuresAt(evaluation: Evaluation | undefined, parts: string[]) {
  if (!evaluation) return [];
  const names = [{ name: evaluation.name, parts: [] }, ...evaluation.objects]
    .filter(object => object.parts.join() === parts.join()).map(({ name }) => name);
  return evaluation.measures.filter(({ objects }) => objects.some(name => names.includes(name)));
}

/** `parts` is the path below the model, and `type` that of the component there. */
interface Props { structure: Structure; parts: string[]; type: ComponentType | undefined }

export function Measures({ structure, parts, type }: Props) {
  const { project } = useEditor();
  const measure = (streams: string[], quantile?: string) => () => {
    project.attempt(project.edit({ op: "addMeasure", parts, streams, quantile }));
  };
  return (
    <Group title="Measures">
      {measuresAt(structure.experiment?.evaluations[0], parts).map(({ text, location }, i) => (
        <Card key={i} title={text.replace(/^MEASURE\s+|;$/gi, "").toLowerCase()}
              tool={<RemoveButton what="this measure"
                                  edit={{ op: "deleteMeasure", at: location }} />} />
      ))}
      <Menu label="Add a measure">
        <MenuItem title="The usual three" note={USUAL.join(", ")} onChoose={measure(USUAL)} />
        {QUANTILES.map(quantile => (
          <MenuItem key={quantile} title={`p${quantile.slice(2)} of turnaroundtime`}
                    onChoose={measure(["turnaroundtime"], quantile)} />
        ))}
        <MenuHeading>Streams</MenuHeading>
        {type?.streams.map(name => <MenuItem key={name} title={name} onChoose={measure([name])} />)}
        {structure.standardStreams.map(({ name, description }) => (
          <MenuItem key={name} title={name} note={description} onChoose={measure([name])} />
        ))}
      </Menu>
    </Group>
  );
}
