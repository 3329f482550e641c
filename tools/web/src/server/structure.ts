// The two requests that Hitwarp adds to the language server protocol. Names are in lower case.
// tools/lsp/ answers them.

export interface Position { line: number; character: number }
export interface Range { start: Position; end: Position }
export interface Location { uri: string; range: Range }

/** An expression as it is written. The edit `setExpression` replaces it. */
export interface Expression { text: string; location: Location }

/** `location` is the whole declaration. Standard types and their services have neither. */
export interface Declared { name: string; location: Location | null; nameLocation: Location | null }

export interface Data extends Declared { dataType: string; value: Expression | null }

/** `suggestion` is an argument that would do. */
export interface Parameter extends Data { suggestion: string }

export interface Signature extends Declared { parameters: Parameter[]; result: string | null }

export interface Use extends Signature { isArray: boolean }

export interface Argument extends Expression { parameter: string }

/** A call of a used service, of a part's, of one of the same component, or of `hold` or `spend`. */
export interface Step {
  kind: "use" | "direct" | "sibling" | "hold" | "spend";
  /** Such as "compute" or "cpu.request". */
  callee: string;
  index: Expression | null;
  arguments: Argument[];
  location: Location;
}

export interface Service extends Signature { isProvided: boolean; uses: Use[]; steps: Step[] }

export interface Part extends Declared {
  type: string;
  isEnclosed: boolean;
  isArray: boolean;
  /** Null for a single or an enclosed part. `count` is null unless constants alone decide it. */
  bounds: { first: Expression; last: Expression; count: number | null } | null;
  /** Control procedures too, whose `parameter` is accept, schedule, dispatch or offer. */
  arguments: Argument[];
}

/** An arrow from a service to a provider: a binding, or all direct calls of one of its services. */
export interface Link {
  /** Null for the BEGIN part. */
  service: string | null;
  /** Null for direct calls. */
  use: string | null;
  part: string;
  index: string | null;
  provided: string;
  location: Location;
}

/** A CREATE. */
export interface Arrival {
  service: string;
  /** The service or procedure that it stands in; null for the BEGIN part. */
  creator: string | null;
  count: Expression;
  when: "now" | "at" | "after" | "every" | "rate";
  time: Expression | null;
  location: Location;
}

export interface ComponentType extends Declared {
  kind: "model" | "component" | "standard";
  /** The comment above it, or a sentence on a standard type. */
  description: string;
  parameters: Parameter[];
  provides: Signature[];
  services: Service[];
  parts: Part[];
  links: Link[];
  arrivals: Arrival[];
  /** Its own ones. */
  streams: string[];
}

export interface Evaluation {
  /** The name of the model, which is an object too. */
  name: string;
  type: string;
  /** `parts` is the path below the model without indices; `path` is as written. */
  objects: { name: string; parts: string[]; path: string; location: Location }[];
  measures: { streams: string[]; objects: string[]; text: string; location: Location }[];
  /** Of STOP MODELTIME. */
  end: Expression | null;
  location: Location;
}

export interface ControlProcedure {
  name: string;
  kind: "accept" | "schedule" | "dispatch" | "offer";
  description: string;
  parameters: Parameter[];
}

/** The result of `hitwarp/structure`, whose parameters are `{textDocument: {uri}}`. */
export interface Structure {
  /** False while the text has a syntax error: parts of the model may then be missing. */
  isWhole: boolean;
  errors: number;
  constants: Data[];
  /** The model's own, and then the standard ones. */
  types: ComponentType[];
  experiment: { name: string; method: string; evaluations: Evaluation[] } | null;
  controlProcedures: ControlProcedure[];
  standardStreams: { name: string; description: string }[];
}

/**
 * Locations are most of a structure. With the parameter `packsLocations: true` each is such an
 * array, whose first number is an index into the further field `uris`.
 */
export type PackedLocation =
  [file: number, firstLine: number, from: number, lastLine: number, to: number];

/**
 * `type` is the component type that is changed. What is left out gets a value that would do: a
 * free name, an argument's suggestion, a random element of an array.
 */
export type Edit =
  | { op: "addType"; name?: string; kind: "component" | "model" }
  | { op: "addConstant"; name?: string; dataType: string; value: string }
  /** With `isNewType`, it also makes `partType`, as a component that provides a service. */
  | { op: "addPart"; type: string; partType: string; name?: string; count?: string;
      isEnclosed?: boolean; isNewType?: boolean }
  /** A null takes the argument away. The keys are parameters and kinds of control procedures. */
  | { op: "setArguments"; type: string; part: string; arguments: Record<string, string | null> }
  /** Makes a part an array of so many, or a single one, and mends the calls and paths to it. */
  | { op: "setCount"; type: string; part: string; count: string | null }
  /** By default it is provided, unless `type` is a model. */
  | { op: "addService"; type: string; name?: string; isProvided?: boolean }
  | { op: "setProvided"; type: string; service: string; isProvided: boolean }
  /** At the end of the service, or of the endless loop that it ends with. */
  | { op: "addCall"; type: string; service: string; part: string; provided: string;
      index?: string; arguments?: string[] }
  | { op: "addDelay"; type: string; service: string; kind: "hold" | "spend"; amount?: string }
  /** Binds a used service, or binds it anew. */
  | { op: "bind"; type: string; service: string; use: string; part: string; provided: string;
      index?: string }
  /** Poisson arrivals. */
  | { op: "addArrival"; type: string; service: string; kind: "open"; rate: string }
  /** Users who think for an exponential time with this mean, call the service, and think again. */
  | { op: "addArrival"; type: string; service: string; kind: "closed"; count: string;
      think: string }
  /** Processes that start at time 0. */
  | { op: "addArrival"; type: string; service: string; kind: "once"; count: string }
  /** In the first evaluation; it makes the object, and the experiment, if need be. */
  | { op: "addMeasure"; parts: string[]; streams: string[]; quantile?: string }
  | { op: "setExpression"; at: Location; text: string }
  /** `at` is a `nameLocation`. */
  | { op: "rename"; at: Location; name: string }
  /** These also remove the calls, bindings, arrivals and measures that would be left dangling. */
  | { op: "deleteType"; type: string }
  | { op: "deletePart"; type: string; part: string }
  | { op: "deleteService"; type: string; service: string }
  | { op: "deleteConstant"; name: string }
  /** `at` is the `location` of a link, a step, an arrival or a measure. */
  | { op: "deleteLink" | "deleteStep" | "deleteArrival" | "deleteMeasure"; at: Location };

/**
 * The result of `hitwarp/edit`, whose parameters are `{textDocument: {uri}, edit}`. The server
 * applies nothing. An edit that would add an error to the model is answered with a JSON-RPC error,
 * whose message is for the user.
 */
export interface EditResult {
  changes: Record<string, { range: Range; newText: string }[]>;
  /** Of what has been added, if it has one. */
  name: string | null;
}
