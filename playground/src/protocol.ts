// The messages between the page and the module. `engine/src/protocol.rs` says what they mean.

export interface Program {
  path: string;
  text: string;
}

export interface Request {
  program: Program & { libraries: Record<string, string> };
  task: Command | Question;
}

export type Command = { kind: "run" | "audit" | "refute" } | { kind: "trace"; line: number };

export type Question = { kind: "check" | "advance" } | { kind: "hover" | "complete"; at: Position };

export type Reply =
  | { kind: "value"; line: number; value: string }
  | ({ kind: "problem" } & Problem)
  | { kind: "note"; text: string }
  | { kind: "counterexample"; definition: string; call: string }
  | { kind: "trace"; lines: number[]; line: number }
  | ({ kind: "stage" } & Stage)
  | ({ kind: "report" } & Report)
  | ({ kind: "hover" } & Hover)
  | { kind: "completions"; range: Range; candidates: { name: string; ty: string | null }[] }
  | { kind: "failure"; message: string };

export interface Report {
  problems: Problem[];
  goals: Goal[];
  omitted: number;
}

export interface Problem {
  severity: "error" | "warning" | "blame" | "limit";
  message: string;
  notes: string[];
  range: Range | null;
  excerpt: string | null;
  fixes: Fix[];
}

export interface Fix {
  title: string;
  range: Range;
  text: string;
}

export interface Goal {
  range: Range;
  ty: string;
  context: [name: string, ty: string][];
}

export interface Hover extends Goal {
  subject: string;
  documentation: string | null;
}

export interface Stage {
  rule: string | null;
  term: string;
}

export interface Position {
  line: number;
  column: number;
}

export interface Range {
  start: Position;
  end: Position;
}

/** What the page posts to a worker. */
export interface Order {
  module: WebAssembly.Module;
  request: Request;
}

/** What a worker posts back: any number of replies to an order, and then how that ended. */
export type Message = Reply | { kind: "done" };
