// The warnings and errors of the run.
import {add, addBox, addSection} from "../dom.js";
import {groupsOf} from "../numbers.js";

const MOST_FINDINGS = 3;

// In the order in which they put the results in doubt. Any other comes after these.
const GRAVEST = [/\berror: /, /deadlock/, /without bound/, /too short|too few/];

export function addMessages(parent, {messages}) {
  if (messages.length === 0) return;
  const box = addBox(addSection(parent, "Messages"), 3 * messages.length);
  messages.forEach(message => add(box, "pre", message.trimEnd()));
}

function rankOf(line) {
  const rank = GRAVEST.findIndex(pattern => pattern.test(line));
  return rank < 0 ? GRAVEST.length : rank;
}

// One finding for each sort of message.
export function findMessages({messages}) {
  const lines = messages.map(message => message.split("\n")[0]);
  const textOf = line => line.replace(/^.*?\b(warning|error): /, "");
  const sortOf = line => rankOf(line) < GRAVEST.length ? rankOf(line)
                                                       : textOf(line).split(" ", 3).join();
  const groups = [...groupsOf(lines, sortOf).values()].sort(([a], [b]) => rankOf(a) - rankOf(b));
  return groups.slice(0, MOST_FINDINGS).map(([line, ...like]) => {
    const isError = rankOf(line) === 0;
    return {kind: isError ? "error" : "warning", words: [
      {strong: isError ? "A run failed, so results are missing: " : "Warning: "},
      `${textOf(line)}.`, like.length > 0 ? ` See ${like.length} more under Messages.` : ""]};
  });
}
