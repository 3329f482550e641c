// The fields that several forms have.
import type { ReactNode } from "react";
import type { Edit, Expression } from "../server/structure";
import { useEditor } from "../state/editor";
import type { Selection } from "../state/selection";
import { Choice, Field } from "../widgets/Field";
import { focusOn } from "../widgets/focusOn";
import { IconButton } from "../widgets/Icon";
import { DISTRIBUTIONS, meanOf, read, write } from "./distributions";

export function NameField({ selection, name }: { selection: Selection; name: string }) {
  const { drawing } = useEditor();
  async function rename(text: string) {
    await drawing.rename(selection, text);
    // The form is made anew under the new name, and the keyboard would be nowhere.
    if (document.activeElement === document.body) focusOn("picture");
  }
  return <Field label="Name" value={name} focusName="name" onCommit={rename} />;
}

interface Props { label: string; expression: Expression }

function useSetter({ location }: Expression) {
  const { project } = useEditor();
  return (text: string) => project.edit({ op: "setExpression", at: location, text });
}

export function ExpressionField({ label, expression, children }: Props & { children?: ReactNode }) {
  const set = useSetter(expression);
  return <Field label={label} value={expression.text} onCommit={set}>{children}</Field>;
}

/** A time or an amount of work, by its distribution. */
export function AmountFields({ label, expression }: Props) {
  const set = useSetter(expression);
  const reading = read(expression.text);
  const { distribution, values } = reading;
  const choose = (title: string) => {
    const other = DISTRIBUTIONS.find(one => one.title === title) ?? distribution;
    return set(write({ distribution: other, values: other.startWith(meanOf(reading)) }));
  };
  return (
    <>
      <Choice label={label} value={distribution.title} onChoose={choose}
              options={DISTRIBUTIONS.map(({ title }) => [title, title])} />
      {distribution.fields.map((field, i) => (
        <Field key={i} label={field} value={values[i] ?? ""} onCommit={text => (
          set(write({ distribution, values: values.map((old, j) => j === i ? text : old) })))} />
      ))}
    </>
  );
}

export function RemoveButton({ what, edit }: { what: string; edit: Edit }) {
  const { project } = useEditor();
  return <IconButton icon="close" label={`Remove ${what}`}
                     onClick={() => project.attempt(project.edit(edit))} />;
}
