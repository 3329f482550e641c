// The form of the type that is shown, with what belongs to the whole model.
import { useState } from "react";
import type { ComponentType, Data, Structure } from "../server/structure";
import { useEditor } from "../state/editor";
import { pathOf, topType } from "../state/hierarchy";
import { WHOLE } from "../state/selection";
import { NameDialog } from "../widgets/Dialog";
import { Group } from "../widgets/Field";
import { Menu, MenuItem } from "../widgets/Menu";
import { ExpressionField, NameField, RemoveButton } from "./fields";
import { Measures } from "./Measures";

const DATA_TYPES = [
  { dataType: "REAL", title: "Number", value: "1" },
  { dataType: "INTEGER", title: "Whole number", value: "1" },
  { dataType: "BOOLEAN", title: "Switch", value: "TRUE" },
];

function AddConstant() {
  const { project } = useEditor();
  const [wish, setWish] = useState<(typeof DATA_TYPES)[number] | null>(null);
  async function add(name: string) {
    if (!wish) return;
    await project.edit({ op: "addConstant", name, dataType: wish.dataType, value: wish.value });
  }
  return (
    <>
      <Menu label="Add a constant">
        {DATA_TYPES.map(one => (
          <MenuItem key={one.title} title={one.title} aside={one.dataType}
                    onChoose={() => setWish(one)} />
        ))}
      </Menu>
      {wish && (
        <NameDialog title="Add a constant" label="Name" action="Add" initial="" example="rate"
                    note="Use its name in any field. A run can then set it, or sweep it."
                    onName={add} onClose={() => setWish(null)} />
      )}
    </>
  );
}

function Constants({ constants }: { constants: Data[] }) {
  return (
    <Group title="Constants">
      {constants.map(({ name, value }) => value && (
        <ExpressionField key={name} label={name} expression={value}>
          <RemoveButton what={name} edit={{ op: "deleteConstant", name }} />
        </ExpressionField>
      ))}
      <AddConstant />
    </Group>
  );
}

export function TypeForm({ structure, type }: { structure: Structure; type: ComponentType }) {
  const { levels } = useEditor().focus;
  const root = levels[0]?.type;
  const end = structure.experiment?.evaluations[0]?.end;
  return (
    <>
      <NameField selection={WHOLE} name={type.name} />
      {type.description && <p className="hint clipped">{type.description}</p>}
      {type.parameters.some(({ value }) => value) && (
        <Group title="Defaults of parameters">
          {type.parameters.map(({ name, value }) => (
            value && <ExpressionField key={name} label={name} expression={value} />))}
        </Group>
      )}
      <Constants constants={structure.constants} />
      {root?.kind === "model" && root === topType(structure) && (
        <Measures structure={structure} type={type} parts={pathOf(levels).parts} />
      )}
      {end && (
        <Group title="Experiment"><ExpressionField label="Ends at time" expression={end} /></Group>
      )}
    </>
  );
}
