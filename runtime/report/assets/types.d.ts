// The data that html.go and frames.go put in the page. Go writes an empty list as null.

type Actor = number;

interface Place { file: number; line: number }

interface Requirement { name: string; kind: string; verdict: string; detail?: string }

interface Outcome { output: string; count?: number; seed?: number }

interface Call { function: string; line: string; locals: { name: string; value: string }[] | null }

interface ProcessView extends Place {
  state: "ready" | "blocked" | "ended";
  critical?: boolean;
  status: string;
  next?: string;
  pc: number;
  stack?: Call[];
  buffer?: string[];
}

interface SemaphoreView { value: number; state?: string; queue: Actor[] }

interface MonitorView { owner: Actor; entry: Actor[]; next: Actor[]; nextCount: number; conditions: Actor[][] }

/** Everything about the machine after a step, each part by its index. */
interface Snapshot {
  processes: Record<Actor, ProcessView>;
  variables: Record<number, string>;
  semaphores: Record<number, SemaphoreView>;
  monitors: Record<number, MonitorView>;
}

/** A step, with the parts that it changed. */
interface Frame extends Partial<Snapshot> {
  n: number;
  actor: Actor;
  text: string;
  detail?: string;
  line?: string;
  output?: string;
  wakes?: Actor[];
}

interface WaitEdge { from: Actor; to: Actor; what: string }

/** A step that bears on a failure, or a remark that stands for several. */
interface StepRow { number: string; remark: string; process: number; line: string; text: string; values: string[] }

interface StepTable { processes: string[]; variables: string[]; rows: StepRow[] }

interface Schedule {
  kind: string;
  message: string;
  where: string;
  notes: string[] | null;
  calls: string[] | null;
  command: string;
  window: string;
  loop: number;
  blamed: Place;
  waitsFor: WaitEdge[] | null;
  table: StepTable | null;
  actors: Record<Actor, string>;
  variables: string[];
  semaphores: string[];
  monitors: { name: string; conditions: string[] }[] | null;
  frames: Frame[];
}

interface PageData {
  title: string;
  verdict: string;
  /** A heading, and then the assumptions. */
  reading: string[] | null;
  notes: string[] | null;
  summary: string[];
  requirements: Requirement[] | null;
  outcomes: Outcome[] | null;
  files: { name: string; lines: string[] }[];
  code: (Place & { text: string })[] | null;
  schedules: Schedule[] | null;
}

/** A stretch of frames, from `from` up to but not including `to`, in which a process stays as it is. */
interface Stretch { from: number; to: number; state: string; critical: boolean }
