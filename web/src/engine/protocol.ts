// What the page and the engine say to each other. Package web/internal/service has the same types, with their meaning.

export interface Work {
  source: string;
  dialect?: string;
  modes?: Record<string, string>;
  defines?: string;
  start?: string;
  args?: string;
  input?: string;
  random?: boolean;
  quantum?: number;
  all?: boolean;
  outcomes?: boolean;
  ignoreGrowth?: boolean;
}

export interface Step { move: number; answers: number[] }

export interface Request {
  action: "analyse" | "run" | "fuzz" | "check" | "replay" | "goal" | "hand";
  work: Work;
  seed?: number;
  schedule?: string;
  hand?: { at: number; step?: Step; kinds: string[] };
}

export interface Problem { line: number; from: number; to: number; message: string; warning: boolean }

export interface Analysis {
  dialect: string;
  guessed: string;
  compiles: boolean;
  alternative?: string;
  problems: Problem[];
  modes?: Record<string, string>;
}

export interface Report { page: PageData; schedules: { text: string; steppable: boolean }[]; output: string }

export interface Goal { verdict: "failed" | "ok" | "incomplete"; kinds: string[]; way: string; steps: number }

export interface Option { move: number; name: string; text: string; line: string; enabled: boolean; last: boolean }

export interface Question { count: number; outcomes: string[] }

export interface Position {
  schedule: string;
  at: number;
  length: number;
  state: "running" | "ended" | "failed" | "full";
  page: PageData;
  options: Option[];
  question?: Question;
}

export interface Response { error?: string; analysis?: Analysis; report?: Report; goal?: Goal; position?: Position }

export interface Progress { done: number; planned: number; bytes: number; output: string }

export interface Example { topic: string; name: string; summary: string; work: Work }

export interface Catalogue { dialects: string[]; modes: { name: string; values: string[] }[]; examples: Example[] }

export type ToWorker =
  | { type: "start"; module: WebAssembly.Module; searchMemory: number }
  | { type: "request"; request: Request }
  | { type: "stop" };

export type FromWorker =
  | { type: "progress"; progress: Progress }
  | { type: "response"; response: Response; memory: number }
  | { type: "crash"; reason: string };
